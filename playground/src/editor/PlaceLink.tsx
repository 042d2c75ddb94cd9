import type { JSX } from "preact";
import type { Place } from "../engine/protocol.ts";
import { nameOf, reveal } from "./places.ts";

/** A file and a line, which puts the editor's cursor there. */
export function PlaceLink({ place }: { place: Place | null }): JSX.Element | null {
  const name = place && nameOf(place);
  if (!name) return null;
  return (
    <button type="button" class="link place" onClick={() => reveal(place, true)}>
      {name}
    </button>
  );
}
