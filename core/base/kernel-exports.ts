// Written by tools/build.mjs from kernels/, which describes the arguments. Don't edit it.

/** A number that may be an address in the kernel's memory. Any number is assignable to it. */
type usize = number & { mayBeAddress?: never };

export interface Kernels {
  dictionary: {
    memory: WebAssembly.Memory;
    index(values: usize, rows: usize, bits: usize, entries: usize, codes: usize, slots: usize, used: usize): number;
    pack(to: usize, codes: usize, count: usize, width: number): void;
    unpack(values: usize, rows: usize, bits: usize, entries: usize, packed: usize, width: number, blank: number): number;
  };
  gather: {
    memory: WebAssembly.Memory;
    gatherWords(run: usize, count: usize, table: usize, size: number): void;
    gatherDoubles(run: usize, count: usize, table: usize, size: number, to: usize): void;
    renumber(run: usize, count: usize, table: usize, size: number, low: number, firsts: usize, next: number): number;
  };
  loops: {
    memory: WebAssembly.Memory;
    wholeUnits(to: usize, values: usize, rows: usize, unit: number, less: number): void;
    sumOf(values: usize, rows: usize): number;
    widenIntegers(to: usize, values: usize, rows: usize): void;
    widenNumbers(to: usize, values: usize, rows: usize): void;
    keepWithin(to: usize, values: usize, rows: usize, low: number, high: number, cap: number): number;
    markPresent(marks: usize, values: usize, rows: usize): void;
    reorder(values: usize, positions: usize, rows: usize, spare: usize): void;
    settleOutcomes(outcomes: usize, delays: usize, cancelled: usize, diverted: usize, rows: usize, lateMinutes: number): void;
    listUnmarked(list: usize, codes: usize, rows: usize, marked: usize): number;
    countAirports(found: usize, pairs: usize, places: number, ids: usize, codes: usize, rows: usize, idCount: number): number;
    pairReports(pairRows: usize, pairSeries: usize, pairMinutes: usize, pairHours: usize, series: usize, starts: usize, stations: usize, minutes: usize, rows: usize, earliest: number, latest: number): number;
    listHours(rowAirports: usize, rowHours: usize, rowOfReport: usize, rowAt: usize, places: number, airports: usize, hours: usize, rows: usize, first: number, span: number, lent: number): number;
    summarise(to: usize, totals: usize, groups: number, values: usize, groupOf: usize, rows: usize, summary: number, lent: number): void;
    departures(to: usize, days: usize, times: usize, airports: usize, rows: usize, clocks: usize, rules: usize): void;
    joinHours(to: usize, counts: usize, airports: usize, cutoffs: usize, rows: usize, rowAt: usize, first: number, span: number, hourlyAirports: usize, hourlyHours: usize, reported: usize, hourlyRows: number): void;
    countReported(origins: usize, dests: usize, rows: usize, reported: usize): number;
    numberKeys(numbers: usize, keys: usize, rows: usize, known: usize, count: number, most: number, table: usize, bits: number): number;
    roundUpTimes(units: usize, minutes: usize, rows: usize, unit: number): void;
    sortByKey(sorted: usize, starts: usize, next: usize, order: usize, rows: usize, keys: usize, low: number, count: number): number;
    sortRecords(records: usize, spare: usize, rows: usize): void;
    mergeRuns(records: usize, spare: usize, starts: usize, runs: number): void;
    addRamps(sums: usize, values: usize, size: number, rows: usize, ramps: usize, count: number): void;
    addGrouped(sums: usize, codes: usize, rows: usize, effects: usize, values: usize): void;
    markLevels(marks: usize, codes: usize, rows: usize, marked: usize): void;
    countScored(marks: usize, scores: usize, rows: usize): number;
    addByBin(totals: usize, values: usize, scores: usize, list: usize, rows: usize, width: number, bins: number, middle: number): void;
    closeTie(state: usize, curve: usize, bins: usize): void;
    addOverall(state: usize, curve: usize, bins: usize, records: usize, rows: usize): void;
    addByGroup(months: usize, carriers: usize, airports: usize, records: usize, rows: usize, firstMonth: number, width: number): void;
    listDated(list: usize, days: usize, months: usize, period: usize, years: usize, numbers: usize, dates: usize, outcomes: usize, truth: usize, holds: number, rows: usize): number;
    listScored(list: usize, listed: usize, rows: usize, scores: usize): number;
    tagRows(records: usize, list: usize, rows: usize, scores: usize, months: usize, outcomes: usize, carriers: usize, carrierTags: usize, origins: usize, originTags: usize): number;
  };
  lz4: {
    memory: WebAssembly.Memory;
    decompressBlock(to: usize, from: usize, end: usize, first: usize, limit: usize): number;
  };
  scanner: {
    memory: WebAssembly.Memory;
    begin(separator: number, wanted: number, fewestFields: number, mostFields: number, firstLine: number, filter: boolean): void;
    makeRoom(): number;
    scan(from: number, limit: number, last: boolean): number;
    endOfTexts(): number;
    CODES: { value: number };
    ENDS: { value: number };
    INPUT: { value: number };
    KEPT: { value: number };
    LINES: { value: number };
    MAX_ROWS: { value: number };
    STARTS: { value: number };
    TEXTS: { value: number };
    WANTED: { value: number };
    WIDTHS: { value: number };
    position: { value: number };
    line: { value: number };
    misfits: { value: number };
  };
  solver: {
    memory: WebAssembly.Memory;
    expand(size: number, columns: usize, block: usize, rules: usize, count: usize): void;
    multiply(size: number, column: usize, left: usize, right: usize, centre: number, scale: number): void;
    combine(size: number, logOdds: usize, columns: usize, count: usize, coefficients: usize): void;
    narrow(size: number, column: usize, values: usize): void;
    addProjections(size: number, totals: usize, columns: usize, count: usize, other: usize): void;
    addCrossProducts(size: number, totals: usize, weighted: usize, columns: usize, count: usize): void;
    transpose(size: number, rows: usize, columns: usize, count: usize): void;
    setValues(size: number, entry: usize, width: usize, column: usize): void;
    weigh(size: number, weighted: usize, columns: usize, count: usize, weights: usize): void;
    addRowsByLane(size: number, sums: usize, four: usize, rows: usize, count: usize): void;
    addRowsBySlot(size: number, sums: usize, entries: usize, width: usize, rows: usize, count: usize): void;
    drain(size: number, totals: usize, sums: usize, count: usize): void;
    countValues(table: usize, top: usize, values: usize, count: usize, weights: usize, step: usize): void;
    listBuckets(values: usize, counts: usize, table: usize, number: number): number;
    factoriseRows(matrix: usize, stride: usize, inverses: usize, floors: usize, first: usize): void;
    invertRows(diagonal: usize, rows: usize, factor: usize, stride: usize, inverses: usize, size: usize, first: usize): void;
    solve(vector: usize, factor: usize, stride: usize, inverses: usize, size: usize): void;
    addByLane(totals: usize, four: usize, amounts: usize): void;
    addLaneEffects(four: usize, logOdds: usize, effects: usize, slotOfCell: usize, cellsA: usize, cellsB: usize, cellsC: usize, cellsD: usize): void;
    addLanePairs(lineOfSlot: usize, fours: usize, position: usize, weights: usize): void;
    logistic(residuals: usize, weights: usize, logOdds: usize, outcomes: usize, multiplier: number): number;
    addBySlot(totals: usize, entries: usize, width: usize, amounts: usize): void;
    addEffects(logOdds: usize, entries: usize, width: usize, coefficients: usize): void;
    addSlotPairs(lineOfSlot: usize, entries: usize, width: usize, weights: usize, fours: usize, count: usize): void;
    setSlots(entry: usize, width: usize, cells: usize, slotOfCell: usize): void;
    addOutcomes(roles: usize, outcomes: usize, rows: usize): void;
    flagMissingCodes(roles: usize, codes: usize, rows: usize, flag: number): void;
    flagMissingNumbers(roles: usize, numbers: usize, rows: usize, flag: number): void;
    flagWhere(roles: usize, rows: usize, cause: number, flag: number): void;
    countRows(roles: usize, rows: usize, mask: number, wanted: number): number;
    listRows(list: usize, roles: usize, rows: usize, mask: number, wanted: number): number;
    toFloats(floats: usize, integers: usize, rows: usize): void;
    appendDigit(keys: usize, codes: usize, rows: usize, width: number): void;
    countKinds(counts: usize, keys: usize, roles: usize, list: usize, count: usize): void;
    flagKinds(flags: usize, keys: usize, roles: usize, list: usize, count: usize): void;
    flagSample(roles: usize, rows: usize, stride: number, flag: number, seed: number): void;
    gatherNumbers(to: usize, numbers: usize, list: usize, range: usize): number;
    gatherCells(to: usize, keys: usize, list: usize, cellOfKey: usize): void;
    gatherOutcomes(to: usize, roles: usize, list: usize, count: usize): void;
  };
  survey: {
    memory: WebAssembly.Memory;
    surveyNumbers(values: usize, bytesOfBits: usize, bits: usize, ends: usize): number;
    surveyIntegers(values: usize, bytesOfBits: usize, bits: usize, ends: usize, blank: number): number;
  };
}
