// Asking mtl838-web, and the parts of its answers that the page uses.
// Each type names the C function that writes it. Change the two together.

import {queryText} from './address.js';

/** @import {Query} from './address.js' */

/** @typedef {'awaited' | 'live' | 'failed'} State */
/** @typedef {{last: number, mean: number, worst: number}} Durations */

/**
 * @typedef {object} Port From port_json().
 * @property {string} name
 * @property {string} location
 * @property {string} mode
 * @property {'answer' | 'listen' | 'primary' | 'standby'} role
 * @property {number | null} polled_age_s
 * @property {PortPair | null} pair
 * @property {number} overheard
 * @property {number} writes_followed
 * @property {number} writes_missed
 * @property {boolean} open
 * @property {boolean} master_silent
 * @property {boolean} read_only
 * @property {number} address_offset
 * @property {number} connections
 * @property {number} messages
 * @property {number} errors
 * @property {number} parity_errors
 * @property {number} requests
 * @property {number} replies
 * @property {number} exceptions
 * @property {number} dropped
 * @property {Durations} reply_time_us
 */

/**
 * @typedef {object} PortPair From report_pair().
 * @property {{primary: number[], standby: number[]}} answering the receivers that each box last answered for
 * @property {number} master_timeout_ms
 * @property {number} takeovers
 * @property {number} missed_turns
 */

/**
 * @typedef {object} Standby From report_standby().
 * @property {boolean} ready
 * @property {{receiver: number}[]} not_ready
 * @property {{primary: string, problem: string | null, age_s: number | null} | null} follow
 */

/**
 * @typedef {object} Cause From the daemon's table of problems. It has those parts of a subject that apply.
 * @property {string} kind
 * @property {'fault' | 'warning' | 'notice'} severity
 * @property {string} text
 * @property {string} advice
 * @property {string} [since]
 * @property {number} [affected_inputs]
 * @property {string} [source]
 * @property {number} [line]
 * @property {number} [module]
 * @property {string} [port]
 * @property {number} [receiver]
 * @property {number} [transmitter]
 * @property {number} [input]
 */

/**
 * @typedef {object} FieldModule From module_json().
 * @property {number} address
 * @property {State} state
 * @property {string | null} problem
 * @property {number} failures
 * @property {number} requests
 * @property {number} replies
 * @property {number} timeouts
 * @property {number} exceptions
 * @property {Durations} reply_time_us
 */

/**
 * @typedef {object} FieldLine From line_json().
 * @property {number} line
 * @property {string} location
 * @property {string} mode
 * @property {boolean} open
 * @property {string | null} problem
 * @property {number} bad_frames
 * @property {number} stray_frames
 * @property {number} rounds
 * @property {Durations} round_time_us
 * @property {number} load from 0 to 1
 * @property {FieldModule[]} modules
 */

/**
 * @typedef {object} Source From report_source(). The numbers count transmitters.
 * @property {string} name
 * @property {string} plugin
 * @property {number} live
 * @property {number} failed
 * @property {number} awaited
 * @property {FieldLine[]} [lines]
 */

/**
 * @typedef {object} Status From report_server().
 * @property {string} version
 * @property {number} uptime_s
 * @property {Port[]} ports
 * @property {Source[]} sources
 * @property {Cause[]} [causes] the worst first; an earlier release has none
 * @property {number} cause_count with those that did not fit
 * @property {Standby | null} standby
 * @property {{followed_age_s: number | null}} [pair]
 */

/**
 * @typedef {object} Transmitter From transmitters_json().
 * @property {number} transmitter its place in the receiver, from 1
 * @property {'mtl831b' | 'mtl832'} type
 * @property {string} source
 * @property {number} number in its source
 * @property {State} state
 */

/**
 * @typedef {object} Force From report_force().
 * @property {string} user
 * @property {string} reason
 * @property {number} since in seconds from 1970
 * @property {number} left_s
 * @property {{state: State | 'open' | 'spare', value: number | null}} real
 */

/**
 * @typedef {object} Statistics From input_statistics_json().
 * @property {number} since in seconds from 1970
 * @property {number} open_alarms
 * @property {number} high_alarms
 * @property {number} low_alarms
 * @property {number} transmitter_failures
 * @property {number | null} last_fault_ms
 * @property {number | null} lowest
 * @property {number | null} highest
 */

/**
 * @typedef {object} Filter From filter_json().
 * @property {number | null} unfiltered
 * @property {number} spikes
 * @property {number} faults
 * @property {number | null} backup
 * @property {boolean} on_backup
 */

/**
 * @typedef {object} InputOutline From make_outline(), which leaves out the nulls of a report.
 * @property {string} label
 * @property {string} description
 * @property {string} type
 * @property {string} unit
 * @property {string} safety
 * @property {string | null} [reason] why its own sensor's reading is not served
 * @property {number | null} [low_limit]
 * @property {number | null} [high_limit]
 * @property {{signal: [number, number], output: [number, number]} | null} [range]
 * @property {Force | null} [force]
 */

/**
 * @typedef {object} InputDetails What input_json() has besides the outline.
 * @property {number | null} raw
 * @property {string} raw_unit
 * @property {{text: string} | null} [wired]
 * @property {number | null} age_s
 * @property {number} register
 * @property {number | null} register_value
 * @property {number[]} words
 * @property {Statistics} [statistics]
 * @property {Filter | null} [filter]
 */

/**
 * @typedef {object} ColdJunction From cold_junctions_json().
 * @property {string} name
 * @property {number} transmitter
 * @property {State | 'open'} state
 * @property {number | null} value
 * @property {string} unit
 */

/**
 * @typedef {object} ReceiverState From report_receiver().
 * @property {number} address
 * @property {string} tag
 * @property {string} data_format
 * @property {boolean} answering
 * @property {{open: boolean}} gate
 * @property {{highway: number, state: 'ok' | 'lost' | 'off'}[]} highways
 * @property {Transmitter[]} transmitters
 * @property {{input: number}[]} [suspended_forces]
 */

/** @typedef {ReceiverState & {inputs: InputOutline[]}} ReceiverOutline From make_outline(). */
/**
 * @typedef {ReceiverState & {inputs: (InputOutline & InputDetails)[], cold_junctions?: ColdJunction[]}} ReceiverReport
 *   From report_inputs().
 */

/**
 * @typedef {object} Live From live_write().
 * @property {number} run changes when mtl838-web restarts
 * @property {number} poll counts its polls of the daemon
 * @property {number} time_ms
 * @property {number | null} age_ms of the last poll
 * @property {number} next_poll_ms
 * @property {string} host
 * @property {string | null} daemon_problem
 * @property {Status | null} status
 * @property {[address: number, values: (number | null)[], flags: number[]][]} readings
 * @property {ReceiverOutline[]} outlines only those that have changed since the poll in the query
 * @property {ReceiverReport | null} viewed
 * @property {number} latest_event
 * @property {{problem: string | null, damage: string | null, bytes: number, size_limit: number, oldest_ms: number}} history
 */

/**
 * @typedef {object} PlantEvent From event_json().
 * @property {number} id
 * @property {number} time_ms
 * @property {number} priority
 * @property {string} kind
 * @property {number} receiver or 0
 * @property {number} input or 0
 * @property {string} label
 * @property {string} text
 * @property {number} count how many events this one stands for
 * @property {{ended: boolean, lasted_s: number, total_s: number}} [cause]
 */

/** @typedef {{receiver: number, input: number, label: string, unit: string}} TrendName From names.c. */
/**
 * @typedef {object} Trend From write_trend(). A point has the last three numbers if it was live.
 * @property {[start: number, length: number, flags: number, lowest?: number, mean?: number, highest?: number][]} points
 * @property {TrendName[]} other_names
 */

/** @typedef {{live: Live, events: PlantEvent[], digest: PlantEvent[], causes: PlantEvent[], trend: Trend, names: TrendName[]}} Answers */

/**
 * Relative, so that a proxy can put the page under any path.
 * @param {keyof Answers | 'events.csv' | 'trend.csv'} name
 * @param {Query} parameters
 */
export function apiAddress(name, parameters) {
  return `api/${name}${queryText(parameters)}`;
}

/**
 * @template {keyof Answers} Name
 * @param {Name} name
 * @param {Query} parameters
 * @returns {Promise<Answers[Name]>}
 */
export async function ask(name, parameters, patience = 20000) {
  const response = await fetch(apiAddress(name, parameters), {signal: AbortSignal.timeout(patience)});
  if (response.ok) return response.json();
  const own = response.headers.get('Content-Type')?.startsWith('text/plain'); // a proxy's error is a whole page
  throw new Error(own ? await response.text() : `HTTP status ${response.status}`);
}
