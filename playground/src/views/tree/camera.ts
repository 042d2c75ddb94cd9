// Panning and zooming of a picture in a frame, by pointer, wheel and fingers, and on request.

import { select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity, zoomTransform } from "d3-zoom";
import type { Box, Layout } from "./layout.ts";

const MARGIN = 28;
const [FARTHEST, NEAREST] = [0.02, 3];

export interface Camera {
  zoomBy(factor: number): void;
  /** In pixels of the screen. */
  panBy(x: number, y: number): void;
  /** Shows all, or if that would need a scale below the least, the top. */
  fit(layout: Layout, least?: number): void;
  /** Pans no further than it must. */
  bringIntoView(box: Box): void;
  /** Follows a box that a new layout has moved. */
  follow(old: Box, now: Box): void;
}

export function createCamera(frame: HTMLElement, picture: HTMLElement): Camera {
  const target = select(frame);
  const behaviour = zoom<HTMLElement, unknown>()
    .scaleExtent([FARTHEST, NEAREST])
    .clickDistance(4)
    .on("zoom", ({ transform: { x, y, k } }: D3ZoomEvent<HTMLElement, unknown>) => {
      picture.style.transform = `translate(${x}px, ${y}px) scale(${k})`;
    });
  target.call(behaviour).on("dblclick.zoom", null);

  const panBy = (x: number, y: number): void => {
    const { k } = zoomTransform(frame);
    behaviour.translateBy(target, x / k, y / k);
  };
  /** How far a stretch must move to lie within a length. Its start matters most. */
  const shortfall = (from: number, to: number, length: number): number =>
    Math.max(MARGIN - from, Math.min(0, length - MARGIN - to));
  return {
    panBy,
    zoomBy: (factor) => behaviour.scaleBy(target, factor),
    fit({ left, width, height }, least = FARTHEST) {
      const [across, down] = [frame.clientWidth - 2 * MARGIN, frame.clientHeight - 2 * MARGIN];
      const k = Math.max(least, Math.min(1, across / width, down / height));
      const middle = width * k <= across + MARGIN ? left + width / 2 : 0;
      const x = frame.clientWidth / 2 - middle * k;
      behaviour.transform(target, zoomIdentity.translate(x, MARGIN).scale(k));
    },
    bringIntoView({ x, y, width, height }) {
      const view = zoomTransform(frame);
      panBy(
        shortfall(view.applyX(x - width / 2), view.applyX(x + width / 2), frame.clientWidth),
        shortfall(view.applyY(y), view.applyY(y + height), frame.clientHeight),
      );
    },
    follow: (old, now) => behaviour.translateBy(target, old.x - now.x, old.y - now.y),
  };
}
