// The parts that we use of two libraries that ship no types.
declare module "lz4js" {
  const lz4: {
    /** Gives the index in `target` past the last byte written. */
    decompressBlock(source: Uint8Array, target: Uint8Array, start: number, length: number, targetStart: number): number;
  };
  export default lz4;
}

declare module "unbzip2-stream/lib/bzip2.js" {
  type Bits = (count: number) => number;
  const bzip2: {
    array(bytes: Uint8Array): Bits;
    /** Gives the block size, in units of 100 000. */
    header(bits: Bits): number;
    /** One block. Gives the checksum so far, or null at the end. */
    decompress(
      bits: Bits,
      write: (byte: number) => void,
      work: Int32Array,
      size: number,
      checksum: number,
    ): number | null;
  };
  export default bzip2;
}
