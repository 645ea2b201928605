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
}

export function bytes(doubles: i32): usize {
  return (doubles as usize) << 3;
}

export function toInt(value: f64): i32 {
  return value as i32;
}
