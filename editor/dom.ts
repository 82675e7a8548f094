/** An element whose content is text, never HTML. */
export const element = (tag: string, className: string, content = ''): JQuery =>
  $(document.createElement(tag)).addClass(className).text(content);

export const textButton = (action: string, label: string, click: () => void): JQuery =>
  element('button', 'red-ui-button red-ui-button-small', label)
    .attr({ type: 'button', 'data-action': action })
    .on('click', click);

export const iconButton = (icon: string, action: string, title: string, click: () => void): JQuery =>
  textButton(action, '', click)
    .attr({ title, 'aria-label': title })
    .append(element('i', `fa fa-${icon}`));

/** A hidden input, to be opened with `click()`. The same file can be chosen twice running. */
export function filePicker(chosen: (file: File) => void): HTMLInputElement {
  const picker = element('input', '').attr('type', 'file').hide()[0] as HTMLInputElement;
  picker.addEventListener('change', () => {
    if (picker.files?.[0]) chosen(picker.files[0]);
    picker.value = '';
  });
  return picker;
}
