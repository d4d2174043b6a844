const { expect } = require('chai');
const fc = require('fast-check');
const { formatDateTime, formatDay, formatTimestamp, parseDateTime, readClock } = require('../dist/internals');

const SEEDED = { seed: 20240309, numRuns: Number(process.env.ROWAN_FUZZ_RUNS ?? 300) };
const dates = fc.date({
  min: new Date('-004000-01-01'),
  max: new Date('+020000-01-01'),
  noInvalidDate: true,
});
const zones = fc.constantFrom(
  '+00:00',
  '-09:30',
  '+14:00',
  'Europe/Oslo',
  'Australia/Lord_Howe',
  'America/St_Johns',
);

describe('date text', () => {
  const moment = new Date('2024-03-09T23:05:07.080Z');

  it('shows the clock of an offset or a named zone', () => {
    expect(formatTimestamp(moment, '+00:00')).to.equal('2024-03-09 23:05:07.080 +00:00');
    expect(formatTimestamp(moment, '-03:30')).to.equal('2024-03-09 19:35:07.080 -03:30');
    expect(formatDateTime(moment, 'Asia/Kathmandu')).to.equal('2024-03-10 04:50:07.080');
    expect(formatDay(moment, 'Europe/Oslo')).to.equal('2024-03-10');
  });

  it('names a zone that does not exist', () => {
    expect(() => formatDay(moment, 'Europe/Atlantis')).to.throw(RangeError, /Europe\/Atlantis.*\+02:00/);
  });

  for (const [text, zone, iso] of [
    ['2024-03-09', '+02:00', '2024-03-08T22:00:00.000Z'],
    ['2024-3-9 7:05', '+00:00', '2024-03-09T07:05:00.000Z'],
    ['2024-03-09T07:05:01.123456Z', '+02:00', '2024-03-09T07:05:01.123Z'],
    ['2024-03-09 07:05:01.5-0130', '+02:00', '2024-03-09T08:35:01.500Z'],
    ['1880-01-01 00:00:00+00:53:28', '+00:00', '1879-12-31T23:06:32.000Z'],
    ['0042-01-01', '+00:00', '0042-01-01T00:00:00.000Z'],
    ['March 9, 2024 07:05', '+02:00', '2024-03-09T05:05:00.000Z'],
    ['Sat, 09 Mar 2024 07:05:00 GMT', '+02:00', '2024-03-09T07:05:00.000Z'],
    ['2024-10-27 02:30', 'Europe/Oslo', '2024-10-27T00:30:00.000Z'],
    ['2024-03-31 02:30', 'Europe/Oslo', '2024-03-31T01:30:00.000Z'],
    ['2024-03-31 03:30', 'Europe/Oslo', '2024-03-31T01:30:00.000Z'],
  ]) {
    it(`reads ${text} in ${zone}`, () => expect(parseDateTime(text, zone).toISOString()).to.equal(iso));
  }

  it('gives an invalid Date for a day or a time that does not exist', () => {
    for (const text of ['2023-02-29', '2024-13-01', '2024-01-01 10:60', 'soon', '', '999999-01-01']) {
      expect(parseDateTime(text, 'Europe/Oslo').getTime(), text).to.be.NaN;
    }
  });

  it('reads back what it wrote', () => {
    const property = fc.property(dates, zones, (date, zone) => {
      expect(parseDateTime(formatTimestamp(date, zone), '+05:00')).to.deep.equal(date);
    });
    fc.assert(property, SEEDED);
  });

  it('has a fast path that agrees with the slow one, or declines', () => {
    const property = fc.property(dates, fc.constantFrom(0, 1, 2, 4), (date, cut) => {
      const whole = formatDateTime(date, '+00:00');
      const text = whole.slice(0, whole.length - cut);
      const year = date.getUTCFullYear();
      const expected = year >= 100 && year <= 9999 ? parseDateTime(text, '+00:00').getTime() : NaN;
      expect(readClock(text, text.length)).to.deep.equal(expected);
    });
    fc.assert(property, SEEDED);
  });

  it('gives a Date for any text', () => {
    const texts = fc.string({ unit: fc.constantFrom(...'0123456789-+:. TZ', '2024-', 'UTC'), maxLength: 24 });
    fc.assert(
      fc.property(texts, zones, (text, zone) => parseDateTime(text, zone) instanceof Date),
      SEEDED,
    );
  });
});
