// @ts-check

const ZOOM_STEP = 1.25;
/** A small diagram is enlarged this much at most on a screen 1,280 pixels wide, and more on a wider one. */
const LARGEST_FIT = 2.2;
const [SMALLEST_SCALE, LARGEST_SCALE] = [0.05, 6];

/** Keeps the whole of an SVG's contents in sight, until the reader zooms or drags it. */
// biome-ignore lint/correctness/noUnusedVariables: stepper.js, which follows in the page, uses it.
class Zoom {
  /** @param {SVGSVGElement} svg */
  constructor(svg) {
    this.svg = svg;
    this.contents = { width: 1, height: 1 };
    /** The point of the contents that is in the top left corner, and their scale. */
    this.view = { x: 0, y: 0, scale: 1 };
    this.isFitted = true;
    this.wasDragged = false;
    new ResizeObserver(() => this.update()).observe(svg);
    svg.addEventListener("wheel", (event) => {
      event.preventDefault();
      const { left, top } = svg.getBoundingClientRect();
      this.by(ZOOM_STEP ** -Math.max(-1, Math.min(event.deltaY / 100, 1)), event.clientX - left, event.clientY - top);
    });
    svg.addEventListener("pointerdown", (event) => this.drag(event));
  }

  /** @param {number} width @param {number} height */
  setContents(width, height) {
    this.contents = { width, height };
    this.update();
  }

  fit() {
    this.isFitted = true;
    this.update();
  }

  /** Zooms, keeping one point where it is. @param {number} factor */
  by(factor, left = this.svg.clientWidth / 2, top = this.svg.clientHeight / 2) {
    const { x, y, scale: old } = this.view;
    const scale = Math.max(SMALLEST_SCALE, Math.min(old * factor, LARGEST_SCALE));
    this.view = { x: x + left / old - left / scale, y: y + top / old - top / scale, scale };
    this.isFitted = false;
    this.update();
  }

  /** @param {PointerEvent} start */
  drag(start) {
    const [from, listening] = [this.view, new AbortController()];
    this.wasDragged = false;
    const move = (/** @type {PointerEvent} */ event) => {
      const [across, down] = [event.clientX - start.clientX, event.clientY - start.clientY];
      // A hand that shakes a little has still clicked.
      this.wasDragged ||= Math.hypot(across, down) > 4;
      if (!this.wasDragged) return;
      this.view = { ...from, x: from.x - across / from.scale, y: from.y - down / from.scale };
      this.isFitted = false;
      this.update();
    };
    addEventListener("pointermove", move, { signal: listening.signal });
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => listening.abort(), { signal: listening.signal });
  }

  update() {
    const { width, height } = this.svg.getBoundingClientRect();
    if (width === 0 || height === 0) return;
    if (this.isFitted) {
      const largest = LARGEST_FIT * Math.max(1, innerWidth / 1280);
      this.view = { x: 0, y: 0, scale: Math.min(width / this.contents.width, height / this.contents.height, largest) };
    }
    const { x, y, scale } = this.view;
    this.svg.setAttribute("viewBox", `${x} ${y} ${width / scale} ${height / scale}`);
  }
}

