// From the server's bytes to pictures.
/** @import { Packed, Plot, Point } from "./types.js" */

/** @param {string} text In base 64. */
export function bytesOf(text) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = letters.charCodeAt(k);
  return bytes;
}

export class Picture {
  /**
   * @param {Uint8Array} bytes
   * @param {number} columns
   * @param {number[]} x The edges at the first and the last column.
   * @param {number[]} y And those at the first and the last row.
   */
  constructor(bytes, columns, x, y) {
    this.bytes = bytes;
    this.x = x;
    this.y = y;
    this.canvas = Object.assign(document.createElement("canvas"), { width: columns, height: bytes.length / columns });
    /** @type {Uint32Array | null} */
    this.colors = null;
  }

  /** @param {Packed} packed */
  static of({ pixels, columns, x, y }) {
    return new Picture(bytesOf(pixels), columns, x, y);
  }

  /**
   * @param {Plot} plot
   * @param {Uint32Array} colors
   * @param {(point: Point) => Point} project For a picture that is seen at a slant.
   */
  draw(plot, colors, project = point => point) {
    if (this.colors !== colors) {
      const image = new ImageData(this.canvas.width, this.canvas.height), pixels = new Uint32Array(image.data.buffer);
      for (let k = 0; k < pixels.length; k++) pixels[k] = colors[this.bytes[k]];
      this.canvas.getContext("2d")?.putImageData(image, 0, 0);
      this.colors = colors;
    }
    // Whole pixels leave no seam between two tiles.
    const [start, across, down] = [[0, 0], [1, 0], [0, 1]].map(([i, k]) => plot.toPixels(project([this.x[i], this.y[k]])).map(Math.round));
    plot.pen.save();
    plot.pen.transform(across[0] - start[0], across[1] - start[1], down[0] - start[0], down[1] - start[1], start[0], start[1]);
    plot.pen.drawImage(this.canvas, 0, 0, 1, 1);
    plot.pen.restore();
  }
}
