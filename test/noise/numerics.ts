export const normal = (value, variance) => Math.exp(-(value ** 2) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

export const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Points and weights for the whole line, by the midpoint rule in x = width tan(u). */
export const quadrature = (width, count) =>
  times(count, (i) => {
    const u = Math.PI * ((i + 0.5) / count - 0.5);
    return { x: width * Math.tan(u), weight: (width * Math.PI) / count / Math.cos(u) ** 2 };
  });

export const integrate = (f, width, count = 20_000) =>
  sum(quadrature(width, count).map(({ x, weight }) => f(x) * weight));

export function expectWithin(actual, expected, share) {
  expect(actual / expected).toBeGreaterThan(1 - share);
  expect(actual / expected).toBeLessThan(1 + share);
}
