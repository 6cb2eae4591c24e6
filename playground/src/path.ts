import type { Note, Problem } from "./protocol";

/** A Stop is a numbered place on the path of a refused flow. */
export interface Stop extends Note {
  number: number;
  last: boolean;
}

/** Returns the way that a label came from its origin to the refusal. Other problems have no path. */
export function pathOf({ flow, notes = [], place }: Problem): Stop[] {
  if (!flow) return [];
  const stops = [...notes, { message: `the flow from ${flow.from} to ${flow.to} is refused`, place }];
  return stops.map((stop, i) => ({ ...stop, number: i + 1, last: i === notes.length }));
}
