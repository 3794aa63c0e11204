/** The cosine transform of a square grid, in which a sheet's lateral conduction is diagonal. */

export class Cosines {
  /** Row: the mode. It is orthonormal, so its transpose undoes it. */
  readonly basis: Float64Array;
  /** What a chain of unit conductances multiplies each mode by. */
  readonly eigenvalues: Float64Array;
  private readonly transpose: Float64Array;

  constructor(readonly size: number) {
    const valueAt = (mode: number, cell: number): number =>
      Math.sqrt((mode > 0 ? 2 : 1) / size) * Math.cos((Math.PI * mode * (cell + 0.5)) / size);
    [this.basis, this.transpose] = [new Float64Array(size * size), new Float64Array(size * size)];
    for (let mode = 0; mode < size; mode++)
      for (let cell = 0; cell < size; cell++)
        this.transpose[cell * size + mode] = this.basis[mode * size + cell] = valueAt(mode, cell);
    this.eigenvalues = Float64Array.from(
      { length: size },
      (_, mode) => 2 - 2 * Math.cos((Math.PI * mode) / size),
    );
  }

  toModes(cells: Float64Array): Float64Array {
    return this.turned(this.basis, this.turned(this.basis, cells));
  }

  toCells(modes: Float64Array): Float64Array {
    return this.turned(this.transpose, this.turned(this.transpose, modes));
  }

  /** Transforms each row, and makes it a column. */
  private turned(matrix: Float64Array, rows: Float64Array): Float64Array {
    const { size } = this;
    const columns = new Float64Array(size * size);
    for (let row = 0; row < size; row++)
      for (let out = 0; out < size; out++) {
        let sum = 0;
        for (let place = 0; place < size; place++)
          sum += matrix[out * size + place] * rows[row * size + place];
        columns[out * size + row] = sum;
      }
    return columns;
  }
}
