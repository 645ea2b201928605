@unmanaged
@final
class Cell {
  value: f64;
}

/** Linear memory as an array of doubles. It has no fields, and its one instance lives at address 0. */
@unmanaged
@final
export class Heap {
  @inline @operator("[]") get(index: i32): f64 {
    return load<f64>(bytes(index));
  }

  @inline @operator("[]=") set(index: i32, value: f64): void {
    store<f64>(bytes(index), value);
  }

  /** h[base + offset], with the sum taken in bytes so that a constant offset ends up in the instruction. */
  @inline at(base: i32, offset: i32): Cell {
    return changetype<Cell>(bytes(base) + bytes(offset));
  }

  /** Here so that expanded code can reach it with no import. */
  @inline toInt(value: f64): i32 {
    return toInt(value);
  }
}

export function bytes(doubles: i32): usize {
  return (doubles as usize) << 3;
}

/** For a whole number. Adding 1.5 × 2⁵² leaves it in the low bits, without the checks of a conversion. */
export function toInt(value: f64): i32 {
  return reinterpret<i64>(value + 6755399441055744.0) as i32;
}
