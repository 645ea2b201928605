// One sensor's factors. A record is an opaque handle, and its fields go by the names that the factor's file exports.
import { FACTORS } from "../../wasm/generated/layouts";
import * as L from "../../wasm/layout";
import { MAX_ROWS, RESIDUAL, ROW, ROWS } from "../../wasm/rows";
import type { Quaternion } from "../geometry/quaternion";
import type { Vector3, Vector3Like } from "../geometry/vector";
import type { Block } from "./blocks";
import type { Core } from "./core";
import { readQuaternion, readVector, writeQuaternion, writeVector } from "./memory";

export type FactorName = keyof typeof FACTORS;
type Shape = "BLOCK_VALUES" | "SIZE" | "PARTS" | "PART_ROWS";
export type FieldOf<Name extends FactorName> = Name extends FactorName
  ? Exclude<keyof (typeof FACTORS)[Name], Shape | Uncapitalize<string>> & string
  : never;

/** A noise that each node has a density for. */
export interface NoiseId {
  readonly index: number;
}

const LEFT_OUT = { index: L.NO_NOISE };
const isList: (noises: unknown) => noises is readonly NoiseId[] = Array.isArray;

/** An interval in the core's memory. */
export interface Runs {
  readonly address: number;
}

/** After the factor's own fields: a whole number for the sensor's use, and each part's noise. */
const [TAG, NOISES] = [0, 1];

export class Lane<Name extends FactorName = FactorName> {
  readonly recordSize: number;
  readonly parts: number;
  readonly partRows: number;
  /** The most records that one `measure` takes. */
  readonly batch: number;
  /** Of its entry in the solver's table. */
  address = 0;
  private readonly blockValues: number;
  /** Where the factor's own fields end in a record, and where its run lies in an interval. */
  private readonly size: number;
  private readonly run: number;
  private readonly fields: Record<string, number>;

  constructor(
    private readonly core: Core,
    readonly factor: Name,
    readonly index: number,
    readonly capacity: number,
  ) {
    const shape: Record<Shape, number> = FACTORS[factor];
    this.fields = Object.fromEntries(Object.entries(shape));
    this.blockValues = shape.BLOCK_VALUES;
    this.size = shape.SIZE;
    this.run = index * L.RUN_SIZE;
    this.parts = shape.PARTS;
    this.partRows = shape.PART_ROWS;
    this.recordSize = this.size + NOISES + this.parts;
    this.batch = Math.floor(MAX_ROWS / (this.parts * this.partRows));
  }

  describe(address: number): void {
    const { heap } = this.core;
    this.address = address;
    heap[address + L.LANE_FACTOR] = Object.keys(FACTORS).indexOf(this.factor);
    heap[address + L.LANE_RECORD_SIZE] = this.recordSize;
    heap[address + L.LANE_BLOCK_VALUES] = this.blockValues;
    heap[address + L.LANE_PARTS] = this.parts;
    heap[address + L.LANE_PART_ROWS] = this.partRows;
    heap[address + L.LANE_NOISES] = this.size + NOISES;
  }

  count(interval: Runs): number {
    return this.core.heap[interval.address + this.run + L.RUN_COUNT] | 0;
  }

  record(interval: Runs, index = 0): number {
    return (this.core.heap[interval.address + this.run + L.RUN_RECORDS] | 0) + index * this.recordSize;
  }

  /** A record of zeros, with no blocks, that is left out; or a copy of a template. The lane must have room. */
  append(interval: Runs, template?: number): number {
    const { heap } = this.core;
    const count = this.count(interval);
    const record = this.record(interval, count);
    heap[interval.address + this.run + L.RUN_COUNT] = count + 1;
    if (template === undefined) this.clear(record);
    else for (let i = 0; i < this.recordSize; i++) heap[record + i] = heap[template + i];
    return record;
  }

  /** A record that lies in no interval. */
  addTemplate(): number {
    const record = this.core.allocate(this.recordSize);
    this.clear(record);
    return record;
  }

  empty(interval: Runs): void {
    this.core.heap[interval.address + this.run + L.RUN_COUNT] = 0;
  }

  /** With no block the factor reads zeros, unless it has been given one before. */
  bind(record: number, field: FieldOf<Name>, block: Block | undefined, part = 0): void {
    if (!block) return;
    const first = record + this.fields[field] + part;
    const { slots } = block;
    for (let i = 0; i < slots.length; i++) this.core.heap[first + i] = slots[i];
  }

  /** For a field of one value. */
  unbind(record: number, field: FieldOf<Name>): void {
    this.set(record, field, L.NO_SLOT);
  }

  isBound(record: number, field: FieldOf<Name>): boolean {
    return this.get(record, field) !== L.NO_SLOT;
  }

  get(record: number, field: FieldOf<Name>): number {
    return this.core.heap[record + this.fields[field]];
  }

  set(record: number, field: FieldOf<Name>, value: number, part = 0): void {
    this.core.heap[record + this.fields[field] + part] = value;
  }

  vector(record: number, field: FieldOf<Name>): Vector3 {
    return readVector(this.core.heap, record + this.fields[field]);
  }

  setVector(record: number, field: FieldOf<Name>, vector: Vector3Like, index = 0): void {
    writeVector(this.core.heap, record + this.fields[field] + 3 * index, vector);
  }

  quaternion(record: number, field: FieldOf<Name>): Quaternion {
    return readQuaternion(this.core.heap, record + this.fields[field]);
  }

  setQuaternion(record: number, field: FieldOf<Name>, quaternion: Quaternion): void {
    writeQuaternion(this.core.heap, record + this.fields[field], quaternion);
  }

  tag(record: number): number {
    return this.core.heap[record + this.size + TAG] | 0;
  }

  setTag(record: number, tag: number): void {
    this.core.heap[record + this.size + TAG] = tag;
  }

  isUsed(record: number): boolean {
    return this.core.heap[record + this.size + NOISES] !== L.NO_NOISE;
  }

  /** Gives the record a noise for all of its parts, or one for each. */
  use(record: number, noises: NoiseId | readonly NoiseId[]): void {
    const first = record + this.size + NOISES;
    for (let part = 0; part < this.parts; part++)
      this.core.heap[first + part] = (isList(noises) ? noises[part] : noises).index;
  }

  leaveOut(record: number): void {
    this.use(record, LEFT_OUT);
  }

  /** After a window's `measure`: estimated minus measured, in a row counted from its first. */
  residual(row: number): number {
    return this.core.heap[ROWS + row * ROW + RESIDUAL];
  }

  private clear(record: number): void {
    const { heap } = this.core;
    const noises = record + this.size + NOISES;
    let at = record;
    for (const end = record + this.blockValues; at < end; at++) heap[at] = L.NO_SLOT;
    for (; at < noises; at++) heap[at] = 0;
    for (const end = noises + this.parts; at < end; at++) heap[at] = L.NO_NOISE;
  }
}
