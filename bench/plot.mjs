// Frames read against SNR as an SVG, with one panel for each modulation.
const PANELS = { bell202: 'Bell 202', v23: 'V.23' };
const CURVES = {
  receiver: { label: 'cid-receiver', colour: '#0b7a3e', width: 3 },
  spandsp: { label: 'spandsp', colour: '#1f6fc5', dashes: '7 3' },
  minimodem: { label: 'minimodem', colour: '#d9730d', dashes: '2 3' },
  multimon: { label: 'multimon-ng', colour: '#8a4bb8', dashes: '9 3 2 3' },
};
const [WIDTH, HEIGHT, MOST_SNR] = [330, 220, 12];

const x = (snr) => (snr * WIDTH) / MOST_SNR;
const y = (share) => HEIGHT * (1 - share);
const text = (left, top, words, anchor = 'middle') =>
  `<text x="${left}" y="${top}" text-anchor="${anchor}">${words}</text>`;
const stroke = (points, { colour, width = 2, dashes = 'none' }) =>
  `<polyline points="${points.map((point) => point.map((n) => n.toFixed(1))).join(' ')}" fill="none" stroke="${colour}" stroke-width="${width}" stroke-dasharray="${dashes}"/>`;
const line = (from, to, style) => stroke([from, to], style);

function panel(title, points, left) {
  const grid = { colour: '#ddd', width: 1 };
  const curve = (who) => points.filter((point) => point.who === who).map(({ snr, share }) => [x(snr), y(share)]);
  return [
    `<g transform="translate(${left} 35)">`,
    text(WIDTH / 2, -14, `${title}: frames read`),
    ...[0, 0.25, 0.5, 0.75, 1].flatMap((share) => [
      line([0, y(share)], [WIDTH, y(share)], grid),
      text(-6, y(share) + 4, `${share * 100}%`, 'end'),
    ]),
    ...[0, 2, 4, 6, 8, 10, 12].flatMap((snr) => [
      line([x(snr), 0], [x(snr), HEIGHT], grid),
      text(x(snr), HEIGHT + 16, snr),
    ]),
    text(WIDTH / 2, HEIGHT + 34, 'SNR over 0 to 4 kHz (dB)'),
    ...Object.entries(CURVES).map(([who, style]) => stroke(curve(who), style)),
    '</g>',
  ];
}

/** Each point is `{ modulation, snr, who, share }`. */
export function plot(points) {
  return [
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 330" font-family="sans-serif" font-size="13">',
    '<rect width="800" height="330" fill="#fff"/>',
    ...Object.entries(PANELS).flatMap(([modulation, title], i) =>
      panel(
        title,
        points.filter((point) => point.modulation === modulation),
        50 + 400 * i,
      ),
    ),
    ...Object.values(CURVES).flatMap((style, i) => [
      line([130 + 150 * i, 313], [160 + 150 * i, 313], style),
      text(166 + 150 * i, 317, style.label, 'start'),
    ]),
    '</svg>\n',
  ].join('\n');
}
