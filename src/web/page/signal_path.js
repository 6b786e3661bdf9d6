// The drawing of the path from sources through transmitters and receivers to ports.
// In a large plant, what has a fault is drawn, and the rest of each column is one box.

import {link} from './address.js';
import {h, icon, render} from './dom.js';
import {count, sentence, whole} from './format.js';
import {groupInputs, inDoubt, onBackup, stateOfFlags} from './input_state.js';
import {FLAG, plant} from './plant.js';
import {polledText, portCondition} from './ports.js';
import {worstKind} from './problems.js';
import {lineCondition, sourceCauses, sourceCondition} from './sources.js';

/** @import {Cause, Port, Source, Status} from './api.js' */
/** @import {Kind} from './dom.js' */
/** @import {Input, Receiver} from './plant.js' */

/** @typedef {{kind: Kind, text: string}} Chip */
/** @typedef {[x: number, y: number]} Spot */
/**
 * @typedef {object} Part One box of the drawing.
 * @property {string} key
 * @property {string} title
 * @property {string} href
 * @property {Chip[]} chips
 * @property {string} [detail]
 * @property {Kind} kind
 * @property {boolean} [effect] whether its trouble comes from another part's
 * @property {boolean} [broken] whether its wires are drawn so
 * @property {Input[]} [inputs] of a transmitter
 * @property {string[]} [from] the keys of a transmitter's sources
 * @property {string} [to] the key of a transmitter's receiver
 * @property {Part[]} [transmitters] of a receiver
 * @property {Part[]} [others] the parts that this one stands for
 */

const MOST_IN_COLUMN = 5;
const MOST_CHIPS = 6;

/** @type {(kind: Kind, text: string) => Chip} */
const chip = (kind, text) => ({kind, text});

/** @param {{kind: Kind}} thing */
const isAbnormal = ({kind}) => !['good', 'spare', 'listen'].includes(kind);

/** @param {Input[]} inputs */
function inputChips(inputs) {
  const {alarms, faults, forced} = groupInputs(inputs);
  const doubted = inDoubt(inputs).filter(({flags}) => !(flags & FLAG.onBackup));
  /** @type {[Input[], Kind, string][]} */
  const rows = [[faults, 'fault', 'faulty'], [alarms, 'warning', 'high or low'], [onBackup(inputs), 'warning', 'on backup'],
    [doubted, 'warning', 'in doubt'], [forced, 'forced', 'forced']];
  return rows.filter(([list]) => list.length).map(([list, kind, text]) => chip(kind, `${whole(list.length)} ${text}`));
}

/**
 * @param {Source} source
 * @param {Cause[]} causes
 * @returns {Part}
 */
function sourcePart(source, causes) {
  const lines = source.lines ?? [];
  const modules = lines.flatMap((line) => line.modules);
  const [kind, state] = sourceCondition(source, causes);
  /** @param {number} address */
  const failure = (address) => (sourceCauses(source, causes).some((cause) => cause.kind === 'unit-gate-closed' && cause.module === address)
    ? `Unit ${address}: gate closed` : `Module ${address}`);
  const chips = lines.length > 1
    ? lines.map((line) => {
      const [own, text] = lineCondition(line, source, causes);
      return chip(own, `Line ${line.line}${own === 'good' ? '' : `: ${text.toLowerCase()}`}`);
    })
    : modules.filter((module) => module.state === 'failed').map((module) => chip('fault', failure(module.address)));
  return {
    key: `source ${source.name}`, title: source.name, href: link('lines'), kind, effect: sourceCauses(source, causes).length === 0,
    detail: [source.plugin, lines.length === 1 && modules.length && count(modules.length, 'module')].filter(Boolean).join(' · '),
    chips: kind === 'good' || chips.some(isAbnormal) ? chips : [chip(kind, state), ...chips],
  };
}

/**
 * The inputs' flags are read after the outline, so they can know of a failure one poll sooner.
 * @param {Receiver} receiver
 */
function transmittersOf({transmitters, inputs}) {
  return transmitters.map((own) =>
    (inputs.some(({transmitter, flags}) => transmitter === own.transmitter && flags & FLAG.failed) ? {...own, state: 'failed'} : own));
}

/**
 * @param {Receiver} receiver
 * @param {Cause[]} causes those of the receiver
 * @returns {Part[]}
 */
function transmitterParts(receiver, causes) {
  return transmittersOf(receiver).map(({transmitter, state, source}) => {
    const kind = worstKind(causes.filter((cause) => cause.transmitter === transmitter));
    const live = state === 'live';
    return {
      key: `transmitter ${receiver.address}/${transmitter}`, title: `Transmitter ${receiver.address}.${transmitter}`,
      kind: kind ?? (live ? 'good' : 'fault'), effect: !kind,
      href: link('tags', {receiver: receiver.address}), inputs: receiver.inputs.filter((input) => input.transmitter === transmitter),
      chips: live ? [] : [chip('fault', sentence(state))],
      from: source ? [`source ${source}`] : [], to: `receiver ${receiver.address}`, broken: !live,
    };
  });
}

/**
 * A cause that is about one input marks only that input's square.
 * @param {Receiver} receiver
 * @param {Cause[]} all
 * @returns {Part}
 */
function receiverPart(receiver, all) {
  const causes = all.filter((cause) => cause.receiver === receiver.address && !cause.input);
  const kind = worstKind(causes.filter(({transmitter}) => !transmitter));
  const lost = receiver.highways.filter(({state}) => state === 'lost');
  const broken = !receiver.gate.open || !receiver.answering;
  const failed = broken || transmittersOf(receiver).some(({state}) => state !== 'live');
  const effect = failed ? 'fault' : lost.length ? 'warning' : 'good';
  const explained = !kind || (kind === 'notice' && effect !== 'good');
  return {
    key: `receiver ${receiver.address}`, title: `Receiver ${receiver.address}`, detail: receiver.tag.trim(),
    kind: explained ? effect : kind, effect: explained,
    href: link('tags', {receiver: receiver.address}), broken, transmitters: transmitterParts(receiver, causes),
    chips: [
      ...(receiver.gate.open ? [] : [chip('fault', 'Gate closed')]),
      ...(receiver.answering ? [] : [chip('fault', 'Silent')]),
      ...(causes.some((cause) => cause.kind === 'unit-differs') ? [chip('notice', 'Differs from its unit')] : []),
      ...lost.map(({highway}) => chip(effect, `Highway ${highway} lost`)),
      ...inputChips(receiver.inputs),
    ],
  };
}

/**
 * @param {Port} port
 * @param {Status} status
 * @param {Cause[]} causes
 * @returns {Part}
 */
function portPart(port, status, causes) {
  const [kind, state] = portCondition(port, status, causes);
  const polled = chip('spare', plant.lost ? '' : port.polled_age_s == null ? 'Never polled' : `Last polled ${polledText(port)}`);
  return {
    key: `port ${port.name}`, title: `Port ${port.name}`, href: link('lines'), kind, broken: !port.open || port.master_silent,
    detail: port.mode,
    chips: [
      ...(port.role === 'primary' || port.role === 'standby' ? [chip('spare', sentence(port.role))] : []),
      ...(!port.open || (port.role !== 'answer' && kind !== 'spare') ? [chip(kind, state)] : []), polled,
    ],
  };
}

/**
 * Keeps the parts that matter most, in their order, and makes one part of the others.
 * @param {Part[]} parts
 * @param {string} name
 * @param {string} href
 * @returns {Part[]}
 */
function abridge(parts, name, href) {
  if (parts.length <= MOST_IN_COLUMN) return parts;
  /** @param {Part} part */
  const own = (part) => [part, ...part.transmitters ?? []];
  /** @param {Part} part */
  const weight = (part) => {
    const abnormal = own(part).filter(isAbnormal);
    return abnormal.length ? 2 + Number(abnormal.some(({effect}) => !effect)) : Number(part.chips.some(isAbnormal));
  };
  const ranked = [...parts].sort((a, b) => weight(b) - weight(a));
  const kept = new Set(ranked.slice(0, MOST_IN_COLUMN - 1));
  const others = ranked.slice(MOST_IN_COLUMN - 1);
  const faulty = others.flatMap(own).filter(isAbnormal);
  const kind = faulty.some((part) => part.kind === 'fault') ? 'fault' : faulty[0]?.kind ?? 'good';
  return [...parts.filter((part) => kept.has(part)), {
    key: `other ${name}s`, title: `${others.length} more ${name}s`, href, kind, effect: faulty.every(({effect}) => effect),
    chips: faulty.length ? [chip(kind, `${others.filter((part) => weight(part) >= 2).length} with a problem`)] : [], others,
  }];
}

/**
 * @param {Part} otherReceivers
 * @returns {Part}
 */
function otherTransmitters({others = [], key}) {
  const parts = others.flatMap((part) => part.transmitters ?? []);
  const faulty = parts.filter(isAbnormal);
  return {
    key: 'other transmitters', title: `${parts.length} more transmitters`, href: link('tags'), to: key,
    from: [...new Set(parts.flatMap(({from}) => from ?? []))], kind: faulty.length ? 'fault' : 'good',
    effect: faulty.every(({effect}) => effect), broken: faulty.length === parts.length,
    chips: [...(faulty.length ? [chip('fault', `${faulty.length} not live`)] : []), ...inputChips(parts.flatMap(({inputs}) => inputs ?? []))],
  };
}

/**
 * @param {Status} status
 * @param {Cause[]} causes
 */
function columns(status, causes) {
  const receivers = abridge([...plant.receivers.values()].map((receiver) => receiverPart(receiver, causes)), 'receiver', link('tags'));
  return {
    Sources: abridge(status.sources.map((source) => sourcePart(source, causes)), 'source', link('lines')),
    Transmitters: receivers.flatMap((part) => part.transmitters ?? otherTransmitters(part)),
    Receivers: receivers,
    Ports: abridge(status.ports.map((port) => portPart(port, status, causes)), 'port', link('lines')),
  };
}

/** @param {Part} part */
function box(part) {
  const kind = plant.lost ? 'old' : part.kind;
  return h(`a.part.${kind}${part.effect ? '.effect' : ''}`, {href: part.href, 'data-key': part.key},
    h('span.title', icon(kind), h('b', part.title), h('small', part.detail)),
    part.inputs && h('span.channels', part.inputs.map((input) => {
      const state = stateOfFlags(input.flags);
      return h(`i.${state.kind}`, {title: `${input.name}: ${state.text}`}, isAbnormal(state) && icon(state.kind));
    })),
    part.chips.length > 0 && h('span.chips', part.chips.slice(0, MOST_CHIPS).map(({kind: own, text}) =>
      h(`span.chip.${own}`, own !== 'spare' && icon(own), text))));
}

/**
 * Every port serves every receiver, so their wires meet in one point.
 * @param {Element} frame
 * @param {ReturnType<typeof columns>} parts
 */
function wires(frame, parts) {
  const origin = frame.getBoundingClientRect();
  const boxes = new Map([...frame.querySelectorAll('.part')].map((element) => [element.getAttribute('data-key'), element.getBoundingClientRect()]));
  /** @type {(key: string, side: 'left' | 'right') => Spot | undefined} */
  const edge = (key, side) => {
    const rectangle = boxes.get(key) ?? boxes.get('other sources');
    return rectangle && [rectangle[side] - origin.left, rectangle.top + rectangle.height / 2 - origin.top];
  };
  /** @type {(from?: Spot, to?: Spot, broken?: boolean) => SVGElement | undefined} */
  const wire = (from, to, broken) => from && to && h(`path.${broken && !plant.lost ? 'broken' : 'whole'}`, {
    d: `M${from} C${(from[0] + to[0]) / 2},${from[1]} ${(from[0] + to[0]) / 2},${to[1]} ${to}`,
  });
  const starts = parts.Receivers.map(({key}) => edge(key, 'right'));
  const ends = parts.Ports.map(({key}) => edge(key, 'left'));
  const [start, firstEnd, lastEnd] = [starts[0], ends[0], ends.at(-1)];
  /** @type {Spot | undefined} */
  const meeting = start && firstEnd && lastEnd && [(start[0] + firstEnd[0]) / 2, (firstEnd[1] + lastEnd[1]) / 2];
  return [
    parts.Transmitters.map(({key, from, to, broken}) => [
      from?.map((source) => wire(edge(source, 'right'), edge(key, 'left'), broken)),
      to && wire(edge(key, 'right'), edge(to, 'left'), broken),
    ]),
    parts.Receivers.map(({broken}, index) => wire(starts[index], meeting, broken)),
    parts.Ports.map(({broken}, index) => wire(meeting, ends[index], broken)),
  ];
}

export function signalPath() {
  const [drawing, stages] = [h('svg.wires', {'aria-hidden': 'true'}), h('.stages')];
  const element = h('.signal-path', drawing, stages);
  return {
    element,
    /**
     * @param {Status} status
     * @param {Cause[]} causes
     */
    update(status, causes) {
      const parts = columns(status, causes);
      render(stages, Object.entries(parts).map(([name, list]) => h('.stage', h('h3', name), h('.parts', list.map(box)))));
      render(drawing, wires(element, parts));
    },
  };
}
