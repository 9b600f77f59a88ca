// The values that the server sends, and those that the page's parts share. Lengths are in m, and
// times in ns from time zero.

/** @typedef {number[]} Point x and y on the plan, or x and time in a section; more may follow */
/** @typedef {[number | null, number | null, number | null, string]} Estimate value, low, high, status */
/** @typedef {"pass" | "fail" | "uncertain"} Verdict */

/**
 * @typedef {object} Target
 * @property {number} id
 * @property {number} x
 * @property {number} time
 * @property {Estimate} cover
 * @property {Estimate} permittivity
 * @property {Estimate} radius
 * @property {number[]} model x, cover, permittivity and radius, also where they are unresolved
 * @property {Verdict | null} verdict
 * @property {number} confidence
 * @property {number | null} misfit
 * @property {string | null} material
 * @property {boolean} edited
 * @property {boolean} cored
 * @property {boolean} byEye
 * @property {boolean} [clutter]
 * @property {number | null} [object]
 * @property {string[]} notes
 */

/** @typedef {{x: number, time: number, confidence: number}} Candidate */

/**
 * @typedef {object} Line
 * @property {number} number
 * @property {string} name
 * @property {string | null} error
 * @property {Point[]} path x, y and the distance along it; empty if it has no place
 * @property {Target[]} targets
 * @property {Candidate[]} candidates
 * @property {string[]} warnings
 * @property {boolean} checked
 * @property {boolean} unsaved
 * @property {boolean} ahead its edits reach the objects and the other lines only at Save
 */

/**
 * @typedef {object} Buried
 * @property {number} id
 * @property {"bar" | "pipe" | "point"} kind
 * @property {boolean} found
 * @property {Point[]} path x, y and cover
 * @property {number} least the shallow end of its covers' intervals
 * @property {number} aside how far it may lie to the side
 * @property {boolean} edited
 * @property {string | null} name
 * @property {string | null} utility
 * @property {string | null} color
 * @property {string[]} notes
 */

/** @typedef {{outline: Point[][], origin: Point, crs: string | null, gap: number, slab: boolean}} Plan */
/** @typedef {{line: number, order: number, numbers: number[], action: string, text: string, standing: string, saved: boolean}} Edit */

/**
 * @typedef {object} Site
 * @property {number} revision
 * @property {string} title
 * @property {string} folder
 * @property {{name: string, decimals: number, along: string}} units
 * @property {number | null} limit the minimum cover
 * @property {boolean} unsaved
 * @property {boolean} coreWaits A core has changed since the covers of the objects were found.
 * @property {Plan | null} plan
 * @property {Line[]} lines
 * @property {Buried[]} objects
 * @property {Buried[]} rejected
 * @property {string[]} summary
 * @property {{cases: {line: number | null, text: string}[]}[]} warnings
 * @property {Edit[]} edits
 * @property {string | null} undo
 * @property {string | null} redo
 */

/**
 * @typedef {object} Section
 * @property {number} line
 * @property {string} stamp changes whenever its picture does
 * @property {number} first
 * @property {number} spacing
 * @property {number} traces
 * @property {number} columns of a tile
 * @property {number[]} times of the first and the last row
 * @property {Point[]} scale times and their depths
 * @property {boolean} assumed whether the depths rest on a usual speed
 * @property {boolean} fromTop whether they count from the line's highest point
 * @property {string[]} movedBy the steps after which marks would not lie on their echoes
 * @property {string[]} remarks
 * @property {Point[][]} interfaces
 * @property {import("./tiles.js").Tiles} tiles
 */

/** @typedef {{pixels: string, columns: number, x: number[], y: number[]}} Packed */
/** @typedef {{top: number, bottom: number, gain: number, picture: import("./pictures.js").Picture}} Slice */

/**
 * What is selected, by names that no edit changes.
 * @typedef {{kind: "target", line: number, id: number}
 *   | {kind: "candidate", line: number, x: number, time: number}
 *   | {kind: "object", id: number}} Choice
 */

/**
 * What is not stored: a fit on offer, or values that are being tried.
 * @typedef {object} Draft
 * @property {Buried[]} [objects]
 * @property {Target} [target]
 * @property {Point[]} [curve]
 * @property {Record<string, number>} [model] of a straight object
 * @property {Point[]} [ends]
 * @property {Point[][] | null} [curves] in the two upper panels
 */
/** @typedef {Draft & {key: string, line: number, numbers: number[], reason: string, stroke?: Point[]}} Offer `stroke` holds the clicks that led to it */

/** @typedef {{shift: boolean, right: boolean, reach: number}} Press `reach` is in pixels */
/** @typedef {{move: (at: Point) => void, drop: (at: Point, press: Press) => void}} Drag */
/** @typedef {import("./plot.js").Plot} Plot */

/**
 * @typedef {object} Handlers
 * @property {(at: Point, press: Press, plot: Plot) => void} [click]
 * @property {(at: Point, press: Press, plot: Plot) => Drag | null} [grab]
 * @property {(plot: Plot) => void} [draw]
 */

/**
 * A tool takes over the card, and the clicks in the plan or the section.
 * @typedef {object} Tool
 * @property {string} name
 * @property {() => Node[]} card
 * @property {Handlers} [plan]
 * @property {Handlers} [section]
 * @property {() => void} [finish]
 * @property {() => void} [renew] after an edit, or a change of units
 */

export {};
