// From the server's bytes to pictures. A byte holds the cube root of a quarter of the amplitude.
const amplitude = byte => 4 * ((byte - 127.5) / 127.5) ** 3;
const pixel = (red, green, blue) => (255 << 24) | (blue << 16) | (green << 8) | red;
const palette = color => Uint32Array.from({ length: 256 }, (_, byte) => color(amplitude(byte)));

export const grays = decibels => palette(value => {
  const level = Math.round(127.5 + 127.5 * Math.max(-1, Math.min(1, value * 10 ** (decibels / 20))));
  return pixel(level, level, level);
});

export const blues = threshold => palette(value => {
  const share = value < threshold ? 0 : Math.min(value, 1);
  return pixel(...[239, 203, 148].map((fall, k) => Math.round([247, 251, 255][k] - fall * share)));
});

export class Picture {
  constructor(bytes, columns, x, y) {
    Object.assign(this, { bytes, x, y, canvas: document.createElement("canvas") });
    this.canvas.width = columns;
    this.canvas.height = bytes.length / columns;
  }

  static of({ pixels, columns, x, y }) {
    return new Picture(Uint8Array.from(atob(pixels), letter => letter.charCodeAt(0)), columns, x, y);
  }

  draw(plot, colors) {
    if (this.colors !== colors) {
      const image = new ImageData(this.canvas.width, this.canvas.height), pixels = new Uint32Array(image.data.buffer);
      for (let k = 0; k < pixels.length; k++) pixels[k] = colors[this.bytes[k]];
      this.canvas.getContext("2d").putImageData(image, 0, 0);
      this.colors = colors;
    }
    const [left, top] = plot.toPixels(this.x[0], this.y[0]).map(Math.round);
    const [right, bottom] = plot.toPixels(this.x[1], this.y[1]).map(Math.round);
    plot.pen.save();
    plot.pen.transform(right - left, 0, 0, bottom - top, left, top);
    plot.pen.drawImage(this.canvas, 0, 0, 1, 1);
    plot.pen.restore();
  }
}
