// The squarified treemap of Bruls, Huizing and van Wijk.

/** Divides `{ x, y, width, height }` among positive weights, which do best largest first. */
export function squarify(weights, bounds) {
  const scale = (bounds.width * bounds.height) / sum(weights);
  const areas = weights.map((weight) => weight * scale);
  const boxes = [];
  let free = bounds;
  while (areas.length > 0) {
    const side = Math.min(free.width, free.height);
    const strip = [areas.shift()];
    while (areas.length > 0 && worst([...strip, areas[0]], side) <= worst(strip, side)) {
      strip.push(areas.shift());
    }
    free = layStrip(strip, free, boxes);
  }
  return boxes;
}

/** Returns how far from square the worst box would be, in a strip along a side. */
function worst(strip, side) {
  const depth = sum(strip) / side;
  return Math.max(...strip.map((area) => Math.max(area / depth ** 2, depth ** 2 / area)));
}

/** Adds a strip's boxes along the shorter side of the free space, and returns what is left. */
function layStrip(strip, free, boxes) {
  const [along, across, length, depth] =
    free.width >= free.height ? ["y", "x", "height", "width"] : ["x", "y", "width", "height"];
  const thickness = sum(strip) / free[length];
  let at = free[along];
  for (const area of strip) {
    const extent = area / thickness;
    boxes.push({ [along]: at, [across]: free[across], [length]: extent, [depth]: thickness });
    at += extent;
  }
  return { ...free, [across]: free[across] + thickness, [depth]: free[depth] - thickness };
}

function sum(numbers) {
  return numbers.reduce((total, number) => total + number, 0);
}
