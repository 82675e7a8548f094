// jQuery's ajax, with relative URLs, is what gets the editor's token and its root.
import { text } from './red';

export async function ask<T>(url: string, settings: JQuery.AjaxSettings = {}): Promise<T> {
  try {
    return await $.ajax(`callerid/${url}`, settings);
  } catch (thrown) {
    const { status, responseJSON } = thrown as JQuery.jqXHR;
    throw new Error(responseJSON?.message ?? text([`common.errors.${status}`, 'common.errors.other'], { status }));
  }
}

export const postFile = <T>(url: string, file: File): Promise<T> =>
  ask(url, { method: 'POST', data: file, processData: false, contentType: 'application/octet-stream' });
