// Web Mercator, in which the world is a square from 0 to 1 with north up, and its tiles.
//
// A view has its centre's `x` and `y`, and the size of a `pixel`.

const EQUATOR = 40_075_000;
const TILE = 256;
const DEEPEST = 18;
const LEAST_SPAN = 1500 / EQUATOR;
const MARGIN = 30;

const radians = (degrees) => (degrees * Math.PI) / 180;

export const project = ({ lat, lon }) => ({ x: 0.5 + lon / 360, y: 0.5 + Math.asinh(Math.tan(radians(lat))) / (2 * Math.PI) });

/** The length of a metre at that place. */
export const metre = ({ lat }) => 1 / (EQUATOR * Math.cos(radians(lat)));

/** The view that has all the points. */
export function around(points, width, height) {
  const fit = (values, pixels) => {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return [(low + high) / 2, Math.max(high - low, LEAST_SPAN) / Math.max(pixels - 2 * MARGIN, MARGIN)];
  };
  const [[x, across], [y, down]] = [fit(points.map((point) => point.x), width), fit(points.map((point) => point.y), height)];
  return { x, y, pixel: Math.max(across, down) };
}

/** Plotly's images for the tiles under a view. Tiles are numbered from the north. */
export function tileImages(address, { x, y, pixel }, width, height) {
  const z = Math.max(0, Math.min(DEEPEST, Math.round(-Math.log2(pixel * TILE))));
  const size = 2 ** -z;
  const numbers = (centre, pixels) => {
    const [first, last] = [-1, 1].map((side) => Math.max(0, Math.min(2 ** z - 1, Math.floor((centre + (side * pixel * pixels) / 2) / size))));
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  };
  return numbers(x, width).flatMap((column) => numbers(1 - y, height).map((row) => ({
    source: address.replace("{z}", z).replace("{x}", column).replace("{y}", row),
    xref: "x", yref: "y", x: column * size, y: 1 - row * size, sizex: size, sizey: size, sizing: "stretch", layer: "below", opacity: 0.7,
  })));
}
