// One tag: its value, its trend and events, and each step from the sensor to the register.

import {link, tagLink} from './address.js';
import {card, facts, h, icon, render} from './dom.js';
import {eventRows} from './event_list.js';
import {count, durationText, momentText, quantity, SECOND, sentence, setting, valueText} from './format.js';
import {otherBadges, stateBadge, stateReason, valueView} from './input_state.js';
import {findInput, plant} from './plant.js';
import {whyNotServed} from './ports.js';
import {causeRow, currentCauses} from './problems.js';
import {trendCard} from './trend_card.js';

/** @import {Address} from './address.js' */
/** @import {Cause, ColdJunction, Filter, Live, ReceiverReport} from './api.js' */
/** @import {View} from './app.js' */
/** @import {Kind} from './dom.js' */
/** @import {LoadedEvents} from './event_list.js' */
/** @import {Fact} from './ports.js' */
/** @import {Input} from './plant.js' */

const MOST_EVENTS = 12;
const SENSOR_KINDS = new Set(['on-backup', 'intermittent-sensor', 'frozen-sensor', 'sensor-drift']);

/** @param {Input} input */
function heading(input) {
  const at = plant.inputs.indexOf(input);
  /** @type {(other: Input | undefined, name: Kind, label: string) => HTMLElement | undefined} */
  const step = (other, name, label) => other && h('a.button', {href: tagLink(other), 'aria-label': label, title: other.name}, icon(name));
  const reason = stateReason(input);
  return h('section.card.tag-heading',
    h('.name', h('h1', input.name), h('p', input.description)),
    h('.now', valueView(input), h('', stateBadge(input), otherBadges(input), reason && h('small', sentence(reason)))),
    h('.steps', step(plant.inputs[at - 1], 'back', 'Previous tag'), step(plant.inputs[at + 1], 'forward', 'Next tag')));
}

/**
 * @param {ColdJunction} junction
 * @returns {[string, string]}
 */
function junctionFact({name, state, value, unit}) {
  return [`Cold junction ${name}`, state === 'live' ? quantity(value, unit) : state];
}

/**
 * @param {Input} input
 * @param {Filter} filter
 * @returns {Fact[]}
 */
function filterFacts({receiver, unit}, {unfiltered, backup, on_backup: inUse}) {
  const other = backup ? findInput(receiver, backup) : null;
  return [
    ['Unfiltered', unfiltered == null ? 'none' : quantity(unfiltered, unit)],
    ['Backup', other && h('span', h('a', {href: tagLink(other)}, other.name), inUse ? ', in use' : ', not in use')],
  ];
}

/**
 * Whether the tag's page tells of it. Its heading has the input's other causes.
 * @param {Cause} cause
 * @param {Input} input
 */
function isShown(cause, {receiver, input}) {
  return cause.receiver === receiver && (cause.kind === 'shadow-differs' || (SENSOR_KINDS.has(cause.kind) && cause.input === input));
}

/**
 * What this box has is what the master gets only on a port where this box answers.
 * @param {ReceiverReport} report
 * @param {number | null} value
 * @returns {Fact[]}
 */
function masterFacts({address, gate, answering}, value) {
  const ports = (plant.answer?.status?.ports ?? []).map((port) => ({name: port.name, why: whyNotServed(port, address)}));
  const serving = ports.filter(({why}) => !why).map(({name}) => name);
  const master = serving.length === ports.length ? 'The master' : `A master on ${serving.join(' or ')}`;
  const text = !answering ? 'nothing: the receiver is silent' : gate.open ? setting(value) ?? 'no number' : 'nothing: the gate is closed';
  return [
    [serving.length ? `${master} ${plant.lost ? 'got' : 'gets'}` : 'This box would give', text],
    ...ports.map(({name, why}) => /** @type {Fact} */ ([`Port ${name}`, why])),
  ];
}

/**
 * @param {Input} input
 * @param {ReceiverReport | null} report
 */
function details(input, report) {
  const own = report?.address === input.receiver && report.inputs[input.input - 1];
  if (!own) return h('p.empty', plant.lost ? 'This is not known without the daemon.' : 'Loading…');
  const transmitter = report.transmitters[input.transmitter - 1];
  const junctions = report.cold_junctions?.filter((junction) => junction.transmitter === transmitter.transmitter) ?? [];
  /** @param {[number, number]} ends */
  const span = (ends, unit = '') => `${setting(ends[0])} to ${setting(ends[1], unit)}`;
  /** @param {number} word */
  const hex = (word) => word.toString(16).toUpperCase().padStart(4, '0');
  const {filter, force, statistics} = own;
  return h('.steps-to-register',
    h('', h('h3', 'Sensor'), facts(
      ['Type', own.type],
      ['Raw reading', own.raw == null ? 'none' : setting(own.raw, own.raw_unit)],
      ['Its age', plant.lost ? 'not known' : own.age_s == null ? 'never heard' : `${own.age_s.toFixed(1)} s`],
      ...(filter ? filterFacts(input, filter) : []),
      ...junctions.map(junctionFact),
      ['Wired to', own.wired?.text],
      ['Source', transmitter.source && `${transmitter.source}, transmitter ${transmitter.number}`])),
    h('', h('h3', 'Scaling and limits'), facts(
      ['Range', own.range && span(own.range.signal, own.unit)],
      ['Output', own.range ? span(own.range.output) : 'not scaled'],
      ['High limit', setting(own.high_limit, own.unit) ?? 'none'],
      ['Low limit', setting(own.low_limit, own.unit) ?? 'none'],
      ['On a fault', own.safety === 'upscale' || own.safety === 'downscale' ? `driven ${own.safety}` : 'held'])),
    h('', h('h3', 'Register'), facts(
      ['Receiver', h('a', {href: link('tags', {receiver: input.receiver})}, `${input.receiver}, input ${input.input}`)],
      ['Register', own.words.map((_, index) => own.register + index).join(', ')],
      ['Format', report.data_format],
      ...masterFacts(report, own.register_value),
      ['In hex', own.words.map(hex).join(' ')],
      ['Force ends', force && !plant.lost && `in ${durationText(force.left_s * SECOND)}`],
      ['Forced since', force && momentText(force.since * SECOND)])),
    statistics && h('', h('h3', `Since ${momentText(statistics.since * SECOND)}`), facts(
      ['Measured', statistics.lowest == null ? 'nothing' : `${valueText(statistics.lowest, own.unit)} to ${quantity(statistics.highest, own.unit)}`],
      ['Alarms', `${statistics.high_alarms} high, ${statistics.low_alarms} low`],
      ['Times open', statistics.open_alarms],
      ['Kept from the master', filter && `${count(filter.spikes, 'spike')}, ${count(filter.faults, 'short fault')}`],
      ['Transmitter failures', statistics.transmitter_failures],
      ['Last fault', statistics.last_fault_ms ? momentText(statistics.last_fault_ms) : 'none'])));
}

/**
 * @param {Address} address
 * @returns {View}
 */
export function tagView({parts, parameters}) {
  const [receiver, number] = parts.slice(1).map(Number);
  const [top, chain, events] = [h(''), h(''), h('')];
  /** @param {LoadedEvents} list */
  const showEvents = (list) => render(events, card('Its events in this period',
    h('a', {href: link('events', {receiver, input: number, label: findInput(receiver, number)?.label})}, 'All its events'),
    h('.event-list', eventRows(Array.isArray(list) ? list.slice(0, MOST_EVENTS) : list, 'There were none.'))));
  const trend = trendCard(`${receiver}/${number}`, parameters, showEvents);
  const rest = h('.stack', trend.element, chain, events);

  /** @param {Live} answer */
  function update({viewed, status}) {
    const input = findInput(receiver, number);
    plant.viewed = input ? receiver : null;
    rest.hidden = !input;
    render(top, input ? heading(input) : h('section.card', h('p.empty', `The ${status ? 'daemon' : 'history'} tells of no such input.`)));
    if (!input) return;
    render(chain, card('From sensor to register', plant.lost && stateBadge(input),
      currentCauses().filter((cause) => isShown(cause, input)).map(causeRow), details(input, viewed)));
    trend.update();
  }

  showEvents(null);
  return {
    element: h('.stack', top, rest),
    update,
    close() {
      plant.viewed = null;
      trend.close();
    },
  };
}
