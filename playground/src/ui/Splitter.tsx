import type { Signal } from "@preact/signals";
import type { JSX } from "preact";

export const LEAST = 15;
const MOST = 85;
const KEYS: Record<string, number> = { ArrowLeft: -5, ArrowUp: -5, ArrowRight: 5, ArrowDown: 5 };

/** The handle between two panes, in a row or in a column. `share` is the first's percentage. */
export function Splitter({ share }: { share: Signal<number> }): JSX.Element {
  const set = (value: number): void => {
    share.value = Math.min(MOST, Math.max(LEAST, value));
  };
  return (
    <div
      class="splitter"
      role="separator"
      tabIndex={0}
      aria-label="Size of the editor"
      aria-valuemin={LEAST}
      aria-valuemax={MOST}
      aria-valuenow={Math.round(share.value)}
      onKeyDown={(event) => set(share.value + (KEYS[event.key] ?? 0))}
      onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
      onPointerMove={({ currentTarget: handle, pointerId, clientX, clientY }) => {
        const box = handle.parentElement?.getBoundingClientRect();
        if (box === undefined || !handle.hasPointerCapture(pointerId)) return;
        const isRow = handle.offsetHeight > handle.offsetWidth;
        set(100 * (isRow ? (clientX - box.x) / box.width : (clientY - box.y) / box.height));
      }}
    />
  );
}
