export interface Random {
  /** From 0 up to, but not including, 1. */
  uniform(): number;
  gaussian(): number;
  /** Three independent Gaussians of this sigma. */
  vector(sigma: number): [number, number, number];
}

function scramble(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  value = Math.imul(value ^ (value >>> 15), 0x735a2d97);
  return (value ^ (value >>> 15)) >>> 0;
}

/** Each name has a sequence of its own, so that adding a sensor or a fault leaves the others' noise as it was. */
export function createRandom(seed: number, name: string): Random {
  let key = 0;
  for (const letter of `${seed} ${name}`) key = scramble(key + letter.charCodeAt(0));
  let count = 0;
  const uniform = (): number => scramble(scramble(++count) ^ key) / 2 ** 32;
  const gaussian = (): number => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, gaussian, vector: (sigma) => [sigma * gaussian(), sigma * gaussian(), sigma * gaussian()] };
}
