/** `table[i][j] += column[i] × row[j]`, four numbers at a time in WebAssembly. Dense placement spends most of its time here. */

// biome-ignore format: a table
const OP = {
  block: 0x02, loop: 0x03, if: 0x04, end: 0x0b, brIf: 0x0d, get: 0x20, set: 0x21, tee: 0x22, loadF32: 0x2a,
  constI32: 0x41, constF32: 0x43, lessU32: 0x49, notEqualF32: 0x5c, addI32: 0x6a, empty: 0x40, simd: 0xfd,
};
const [I32, V128] = [0x7f, 0x7b];
const SIMD = {
  load: [OP.simd, 0x00, 4, 0],
  store: [OP.simd, 0x0b, 4, 0],
  splat: [OP.simd, 0x13],
  add: [OP.simd, 0xe4, 0x01],
  multiply: [OP.simd, 0xe6, 0x01],
};

// Parameters, as byte addresses or lengths, and then locals.
const [TABLE, COLUMN, COLUMN_END, ROW_BYTES, AT, FACTOR] = [0, 1, 2, 3, 4, 5];

/** The row lies at address 0. Rows whose factor is zero are skipped. */
// biome-ignore format: one statement a line
const BODY = [
  2, 1, I32, 1, V128,
  OP.loop, OP.empty,
    OP.get, COLUMN, OP.loadF32, 2, 0, OP.constF32, 0, 0, 0, 0, OP.notEqualF32, OP.if, OP.empty,
      OP.get, COLUMN, OP.loadF32, 2, 0, ...SIMD.splat, OP.set, FACTOR,
      OP.constI32, 0, OP.set, AT,
      OP.loop, OP.empty,
        OP.get, TABLE, OP.get, AT, OP.addI32,
        OP.get, TABLE, OP.get, AT, OP.addI32, ...SIMD.load,
        OP.get, AT, ...SIMD.load, OP.get, FACTOR, ...SIMD.multiply, ...SIMD.add, ...SIMD.store,
        OP.get, AT, OP.constI32, 16, OP.addI32, OP.tee, AT, OP.get, ROW_BYTES, OP.lessU32, OP.brIf, 0,
      OP.end,
    OP.end,
    OP.get, TABLE, OP.get, ROW_BYTES, OP.addI32, OP.set, TABLE,
    OP.get, COLUMN, OP.constI32, 4, OP.addI32, OP.tee, COLUMN, OP.get, COLUMN_END, OP.lessU32, OP.brIf, 0,
  OP.end,
  OP.end,
];

function sized(bytes: number[]): number[] {
  return [
    ...(bytes.length < 128 ? [bytes.length] : [(bytes.length & 127) | 128, bytes.length >> 7]),
    ...bytes,
  ];
}

function name(text: string): number[] {
  return sized([...text].map((letter) => letter.charCodeAt(0)));
}

/** One function, `add`, over an imported memory. */
// biome-ignore format: one section a line
const MODULE = Uint8Array.from([
  0, 0x61, 0x73, 0x6d, 1, 0, 0, 0,
  1, ...sized([1, 0x60, 4, I32, I32, I32, I32, 0]),
  2, ...sized([1, ...name("host"), ...name("memory"), 2, 0, 1]),
  3, ...sized([1, 0]),
  7, ...sized([1, ...name("add"), 0, 0]),
  10, ...sized([1, ...sized(BODY)]),
]);

/** The part of the global that Node's own types leave out. */
declare const WebAssembly: {
  validate(bytes: Uint8Array): boolean;
  Memory: new (size: { initial: number }) => { buffer: ArrayBuffer };
  Module: new (bytes: Uint8Array) => object;
  Instance: new (
    module: object,
    imports: object,
  ) => { exports: { add(table: number, column: number, end: number, rowBytes: number): void } };
};

export interface OuterProduct {
  /** The length of a row of `table`, a multiple of four. */
  stride: number;
  table: Float32Array;
  column: Float32Array;
  row: Float32Array;
  add(): void;
}

/** Without SIMD, plain JavaScript gives the same bits. */
export function outerProduct(
  rows: number,
  columns: number,
  simd = typeof WebAssembly === "object" && WebAssembly.validate(MODULE),
): OuterProduct {
  const stride = 4 * Math.ceil(columns / 4);
  const [tableAt, columnAt, end] = [4 * stride, 4 * stride * (rows + 1), 4 * (stride * (rows + 1) + rows)];
  const memory = simd
    ? new WebAssembly.Memory({ initial: Math.ceil(end / 65536) })
    : { buffer: new ArrayBuffer(end) };
  const row = new Float32Array(memory.buffer, 0, stride);
  const table = new Float32Array(memory.buffer, tableAt, rows * stride);
  const column = new Float32Array(memory.buffer, columnAt, rows);
  if (simd) {
    const { add } = new WebAssembly.Instance(new WebAssembly.Module(MODULE), { host: { memory } }).exports;
    return { stride, table, column, row, add: () => add(tableAt, columnAt, end, 4 * stride) };
  }
  const add = (): void => {
    for (let index = 0; index < rows; index++) {
      const factor = column[index];
      if (factor !== 0)
        for (let at = 0; at < stride; at++) table[index * stride + at] += Math.fround(factor * row[at]);
    }
  };
  return { stride, table, column, row, add };
}
