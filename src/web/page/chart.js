// One chart, of series that share a unit. dygraphs draws the axes and the means, and zooms.
// Beneath them we draw each interval's lowest to highest, and the first series' gaps, limits and
// events. No user's text is given to dygraphs, which would take it as HTML.

import {h} from './dom.js';
import {eventKind} from './event_list.js';
import {SECOND, setting} from './format.js';
import {watchPinch} from './pinch.js';
import {FLAG} from './plant.js';

/** @import Dygraph, {dygraphs} from 'dygraphs' */
/** @import {PlantEvent, Trend} from './api.js' */

/** @typedef {{from: number, to: number}} Period */
/** @typedef {{lowest: number, mean: number, highest: number}} Measured */
/** @typedef {Period & {time: number, length: number, flags: number} & Partial<Measured>} Point */
/** @typedef {Period & {tone: string, text: string}} Stretch */
/**
 * @typedef {object} Series
 * @property {number} place which chooses its colour and dashes
 * @property {string} unit
 * @property {Point[]} points
 * @property {{name: string, value: number}[]} limits
 */
/** @typedef {typeof Dygraph & {PLUGINS: object[], Plugins: {Axes: object, Grid: object}}} Library */

export const MOST_SERIES = 6;
export const DASHES = [null, [7, 3], [2, 3], [9, 3, 2, 3], [12, 5], [4, 6]];

const LONGEST_PAUSE = 2.5 * SECOND; // between two polls, before it is a gap
/** @type {[flag: number, tone: string, text: string][]} */
const SHADES = [
  [FLAG.unreadable, 'fault', 'Unreadable'], [FLAG.gateClosed, 'fault', 'Gate closed'],
  [FLAG.forced, 'forced', 'Forced'], [FLAG.failed, 'fault', 'No signal'], [FLAG.open, 'fault', 'Open'],
  [FLAG.awaited, 'muted', 'Awaited'], [FLAG.onBackup, 'warning', 'On backup'], [FLAG.inGrace, 'muted', 'No data'],
  [FLAG.heldBack, 'muted', 'Held back'], [FLAG.spare, 'muted', 'Spare'],
];

/** @param {string} name */
const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

/**
 * From /api/trend's lists. A poll is drawn at its time, and an interval at its middle.
 * @param {Trend['points']} lists
 * @param {number} latest
 * @returns {Point[]}
 */
export function toPoints(lists, latest) {
  return lists.map(([start, length, flags, lowest, mean, highest]) => {
    const poll = length === SECOND;
    const [from, to] = poll ? [start - length, start] : [start, start < latest ? Math.min(start + length, latest) : start + length];
    return {from, to, time: poll ? start : (from + to) / 2, length, flags, lowest, mean, highest};
  });
}

/**
 * @param {Point} point
 * @returns {point is Point & Measured}
 */
export function wasLive(point) {
  return point.mean != null;
}

/** @param {number} flags */
export function shadeOf(flags) {
  return SHADES.find(([flag]) => flag & flags);
}

/**
 * @param {Series[]} series
 * @param {Period} period
 */
function toRows(series, {from, to}) {
  /** @type {Map<number, (number | null)[]>} */
  const rows = new Map();
  /** @type {(time: number, index: number, cell: number) => void} */
  const put = (time, index, cell) => {
    const row = rows.get(time) ?? series.map(() => null);
    row[index] = cell;
    rows.set(time, row);
  };
  series.forEach(({points}, index) => {
    put(from - 1, index, NaN);
    points.forEach((point, at) => {
      if (at > 0 && point.from - points[at - 1].to > LONGEST_PAUSE) put(points[at - 1].time + 1, index, NaN);
      put(point.time, index, point.mean ?? NaN);
    });
    put(to + 1, index, NaN);
  });
  return [...rows].sort(([a], [b]) => a - b).map(([time, row]) => [new Date(time), ...row]);
}

/**
 * A limit is brought into sight if that does not flatten the trend.
 * @param {Series[]} series
 * @returns {[number, number]}
 */
function valueRange(series) {
  const live = series.flatMap(({points}) => points).filter(wasLive);
  const {limits} = series[0];
  const values = live.length ? live.flatMap(({lowest, highest}) => [lowest, highest]) : limits.map(({value}) => value);
  let low = values.reduce((a, b) => Math.min(a, b), values[0] ?? 0);
  let high = values.reduce((a, b) => Math.max(a, b), values[0] ?? 1);
  const span = Math.max(high - low, Math.abs(high) / 200, 0.01);
  for (const {value} of limits.filter((limit) => limit.value > low - 2 * span && limit.value < high + 2 * span)) {
    [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  const margin = Math.max(high - low, span);
  return [low - margin * 0.12, high + margin * 0.2];
}

/**
 * The stretches with no record, or in which the master did not get the sensor's own measurement.
 * @param {Point[]} points
 * @param {Period} period
 */
function stretches(points, {from, to}) {
  /** @type {Stretch[]} */
  const list = [];
  let known = from;
  /** @type {(start: number, end: number, tone: string, text: string) => void} */
  const add = (start, end, tone, text) => {
    const last = list.at(-1);
    if (last?.text === text && last.to === known && start - last.to <= LONGEST_PAUSE) last.to = end;
    else list.push({from: start, to: end, tone, text});
  };
  for (const point of [...points, {from: to, to, flags: 0}]) {
    if (point.from - known > Math.max(LONGEST_PAUSE, (to - from) / 400)) add(known, point.from, 'muted', 'No record');
    const shade = shadeOf(point.flags);
    if (shade) add(point.from, point.to, shade[1], shade[2]);
    known = point.to;
  }
  return list;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {dygraphs.Area} area
 * @param {Readonly<Dygraph>} graph
 * @param {Stretch[]} list
 */
function drawStretches(context, area, graph, list) {
  const tones = Object.fromEntries(['muted', 'fault', 'warning', 'forced'].map((name) => [name, colour(name)]));
  for (const {from, to, tone, text} of list) {
    const left = Math.max(graph.toDomXCoord(from), area.x);
    const width = Math.max(graph.toDomXCoord(to) - left, 2);
    context.fillStyle = tones[tone];
    context.globalAlpha = tone === 'muted' ? 0.08 : width < 4 ? 0.35 : 0.13;
    context.fillRect(left, area.y, width, area.h);
    context.globalAlpha = 1;
    if (context.measureText(text).width + 10 < width) {
      context.fillText(text, left + (width - context.measureText(text).width) / 2, area.y + area.h - 8);
    } else if (width > 13) {
      context.save();
      context.translate(left + width / 2 + 4, area.y + area.h - 8);
      context.rotate(-Math.PI / 2);
      context.fillText(text, 0, 0);
      context.restore();
    }
  }
}

/**
 * At least a pixel wide and a half, so a spike of one second shows in a year.
 * @param {CanvasRenderingContext2D} context
 * @param {Readonly<Dygraph>} graph
 * @param {Series} series
 */
function drawExtremes(context, graph, {points, place}) {
  context.beginPath();
  for (const {from, to, time, length, lowest, highest} of points.filter(wasLive)) {
    const width = length === SECOND ? 1.5 : Math.max(graph.toDomXCoord(to) - graph.toDomXCoord(from), 1.5);
    const top = graph.toDomYCoord(highest);
    context.rect(graph.toDomXCoord(time) - width / 2, top, width, graph.toDomYCoord(lowest) - top);
  }
  context.fillStyle = colour(`series-${place}`);
  context.globalAlpha = 0.48;
  context.fill();
  context.globalAlpha = 1;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {dygraphs.Area} area
 * @param {Readonly<Dygraph>} graph
 * @param {Series} series
 */
function drawLimits(context, area, graph, {limits, unit}) {
  context.fillStyle = context.strokeStyle = colour('warning');
  context.setLineDash([6, 4]);
  for (const {name, value} of limits) {
    const y = Math.round(graph.toDomYCoord(value)) + 0.5;
    const arrow = y < area.y ? ' ↑' : y > area.y + area.h ? ' ↓' : '';
    context.beginPath();
    context.moveTo(area.x, y);
    context.lineTo(area.x + area.w, y);
    context.stroke();
    const baseline = Math.min(Math.max(y - 5, area.y + 24), area.y + area.h - 24);
    context.fillText(`${name} ${setting(value, unit)}${arrow}`, area.x + 6, baseline);
  }
}

/**
 * Trouble is a triangle, and other events are dots.
 * @param {CanvasRenderingContext2D} context
 * @param {dygraphs.Area} area
 * @param {Readonly<Dygraph>} graph
 * @param {PlantEvent[]} events
 */
function drawEvents(context, area, graph, events) {
  for (const event of [...events].sort((a, b) => b.priority - a.priority)) {
    const x = graph.toDomXCoord(event.time_ms);
    const kind = eventKind(event);
    context.fillStyle = colour(kind === 'note' ? 'muted' : kind);
    context.beginPath();
    if (kind === 'note') context.arc(x, area.y + 5, 2.5, 0, 2 * Math.PI);
    else [[-5, 0], [5, 0], [0, 10]].forEach(([right, down]) => context.lineTo(x + right, area.y + down));
    context.fill();
  }
}

/** @typedef {{time: number, perPixel: number}} Pointer Both are in milliseconds. */

/**
 * @param {object} listeners
 * @param {(from: number, to: number) => void} listeners.onZoom follows a drag or a pinch
 * @param {(pointer: Pointer | null) => void} listeners.onPoint follows the pointer, with null at its leaving
 */
export function makeChart({onZoom, onPoint}) {
  const element = h('.chart', {role: 'img', 'aria-label': 'Trend'});
  /** @type {Dygraph | null} */
  let graph = null;
  /** @type {{series: Series[], period: Period, events: PlantEvent[]} | null} */
  let shown = null;
  let mouseIsUsed = false;

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {dygraphs.Area} area
   * @param {Readonly<Dygraph>} own
   */
  function underlay(context, area, own) {
    if (!shown) return;
    context.save();
    context.beginPath();
    context.rect(area.x, area.y, area.w, area.h);
    context.clip();
    context.font = `500 11px ${getComputedStyle(element).fontFamily}`;
    drawStretches(context, area, own, stretches(shown.series[0].points, shown.period));
    shown.series.forEach((series) => drawExtremes(context, own, series));
    drawEvents(context, area, own, shown.events);
    drawLimits(context, area, own, shown.series[0]);
    context.restore();
  }

  const pinch = watchPinch(element, {
    timeAt: (x) => graph?.toDataXCoord(x) ?? NaN,
    period: () => graph?.xAxisRange() ?? null,
    onMove: (dateWindow) => graph?.updateOptions({dateWindow}),
    onEnd: onZoom,
  });
  element.onpointermove = (event) => {
    const x = event.clientX - element.getBoundingClientRect().left;
    if (graph) onPoint({time: graph.toDataXCoord(x), perPixel: graph.toDataXCoord(x + 1) - graph.toDataXCoord(x)});
  };
  element.onpointerdown = (event) => {
    mouseIsUsed = event.pointerType === 'mouse';
  };
  element.onpointerleave = (event) => event.pointerType === 'mouse' && onPoint(null);

  /**
   * @param {Series[]} series
   * @param {Period} period
   * @param {PlantEvent[]} events
   */
  function show(series, period, events) {
    const Graph = /** @type {Window & {Dygraph?: Library}} */ (window).Dygraph;
    if (!Graph) {
      element.textContent = 'The chart needs dygraphs, which is in the package libjs-dygraphs.';
      return;
    }
    if (pinch.isUnderWay() || (mouseIsUsed && element.matches(':active'))) return; // or a drag is
    shown = {series, period, events};
    /** @type {dygraphs.Options & {axes: {y: {digitsAfterDecimal: number}}}} Its types lack that option of an axis. */
    const options = {
      labels: ['time', ...series.map((_, index) => `s${index}`)],
      series: Object.fromEntries(series.map(({place}, index) => [`s${index}`, {color: colour(`series-${place}`), strokePattern: DASHES[place]}])),
      dateWindow: [period.from, period.to],
      axes: {
        x: {pixelsPerLabel: 90, axisLabelWidth: 70, gridLineColor: colour('grid'), axisLineColor: colour('border')},
        y: {valueRange: valueRange(series), pixelsPerLabel: 44, axisLabelWidth: 44, digitsAfterDecimal: 4,
          gridLineColor: colour('grid'), axisLineColor: colour('border')},
      },
    };
    if (graph) {
      graph.updateOptions({...options, file: toRows(series, period)});
      return;
    }
    // Its legend is HTML with styles in it, which the content security policy forbids.
    Graph.PLUGINS = [Graph.Plugins.Axes, Graph.Plugins.Grid];
    const {mousedown, willDestroyContextMyself} = Graph.defaultInteractionModel;
    graph = new Graph(element, toRows(series, period), {
      ...options, strokeWidth: 1.6, gridLineWidth: 1, axisLabelFontSize: 11, connectSeparatedPoints: true,
      drawGapEdgePoints: true, pointSize: 1.5, underlayCallback: underlay, zoomCallback: onZoom,
      interactionModel: {mousedown, willDestroyContextMyself}, // so that one finger scrolls the page
    });
  }

  return {element, show, close: () => graph?.destroy()};
}
