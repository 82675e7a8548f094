import { describe } from '../common/describe';
import { allowedValues, count, type NumberSetting, readSetting } from '../common/settings';
import { SETTINGS } from './settings';
import { DEFAULT_SEEDS, type Impairment, MOST_CALLS, MOST_VALUES, RANGES, type SweepPlan } from './views';

const FIELDS = ['impairment', 'from', 'to', 'step', 'seeds'];
const SMALLEST_STEP = 0.001;

/** Without the dust that adding tenths leaves. */
const rounded = (value: number): number => Number(value.toFixed(9)) + 0;

const countOf = ({ from, to, step }: SweepPlan): number => Math.floor(rounded(Math.abs(to - from) / step)) + 1;

export const valuesOf = (plan: SweepPlan): number[] =>
  Array.from({ length: countOf(plan) }, (_, index) =>
    rounded(plan.from + Math.sign(plan.to - plan.from) * index * plan.step),
  );

/** Checks `msg.sweep`, and fills in what it leaves out. */
export function readPlan(sweep: unknown, firstSeed: number): SweepPlan {
  const given = (sweep ?? {}) as Record<string, unknown>;
  if (typeof given !== 'object' || Array.isArray(given)) {
    throw new Error(`msg.sweep must be an object, such as { "impairment": "noise" }, but it is ${describe(given)}`);
  }
  const stranger = Object.keys(given).find((name) => !FIELDS.includes(name));
  if (stranger !== undefined) throw new Error(`A sweep has no "${stranger}", only: ${FIELDS.join(', ')}`);
  const impairment = (given.impairment ?? 'noise') as Impairment;
  const impairments = Object.keys(RANGES);
  if (!impairments.includes(impairment)) {
    throw new Error(
      `A sweep's "impairment" must be one of ${impairments.join(', ')}, but it is ${describe(impairment)}`,
    );
  }

  const read = (name: string, setting: NumberSetting, usual: number): number => {
    const value = readSetting({ ...setting, default: usual }, given[name]);
    if (typeof value === 'number') return value;
    throw new Error(`A sweep's "${name}" must be ${allowedValues(setting)}, but it is ${describe(given[name])}`);
  };
  const [setting, range] = [SETTINGS[impairment], RANGES[impairment]];
  const steps = { ...setting, min: setting.whole ? 1 : SMALLEST_STEP, max: setting.max - setting.min };
  const plan = {
    impairment,
    from: read('from', setting, range.from),
    to: read('to', setting, range.to),
    step: read('step', steps, range.step),
    seeds: read('seeds', count(DEFAULT_SEEDS, 1, MOST_CALLS), DEFAULT_SEEDS),
  };

  const values = countOf(plan);
  if (values > MOST_VALUES || values * plan.seeds > MOST_CALLS) {
    throw new Error(
      `A sweep may have ${MOST_VALUES} values and ${MOST_CALLS} calls at most, but this has ${values} and ` +
        `${values * plan.seeds}: take a larger step or fewer seeds`,
    );
  }
  if (firstSeed + plan.seeds - 1 > SETTINGS.seed.max) {
    throw new Error(`A sweep's seeds count up from ${firstSeed}, and would pass ${SETTINGS.seed.max}: lower the seed`);
  }
  return plan;
}
