import { attrs, DataTypes } from '@rowan-orm/core';
import type { Sequelize } from '@rowan-orm/core';
import { drawing, range } from '../draw';

/** Visitors book under this member, and pay the higher price. */
export const VISITOR = 1;

/** A sports club, whose members book its facilities in slots of half an hour. */
export function defineClub(sequelize: Sequelize) {
  const Member = sequelize.define(
    'member',
    {
      given: { type: DataTypes.STRING(40), allowNull: false },
      family: { type: DataTypes.STRING(40), allowNull: false },
      postcode: { type: DataTypes.INTEGER, allowNull: false },
      phone: DataTypes.STRING(20),
      sponsorId: DataTypes.INTEGER,
      joinedAt: { type: DataTypes.DATE, allowNull: false },
    },
    { timestamps: false, underscored: true },
  );
  const Facility = sequelize.define(
    'facility',
    {
      name: { type: DataTypes.STRING(40), allowNull: false },
      memberPrice: { type: DataTypes.DECIMAL(6, 2), allowNull: false },
      visitorPrice: { type: DataTypes.DECIMAL(6, 2), allowNull: false },
      outlay: { type: DataTypes.INTEGER, allowNull: false },
      upkeep: { type: DataTypes.INTEGER, allowNull: false },
    },
    { timestamps: false, underscored: true },
  );
  const Booking = sequelize.define(
    'booking',
    {
      facilityId: { type: DataTypes.INTEGER, allowNull: false },
      memberId: { type: DataTypes.INTEGER, allowNull: false },
      startsAt: { type: DataTypes.DATE, allowNull: false },
      slots: { type: DataTypes.INTEGER, allowNull: false },
    },
    { timestamps: false, underscored: true },
  );

  const sponsor = Member.belongsTo(Member, { as: 'sponsor', foreignKey: 'sponsorId' });
  const recruits = Member.hasMany(Member, { as: 'recruits', foreignKey: 'sponsorId' });
  const bookings = Member.hasMany(Booking, { as: 'bookings', foreignKey: 'memberId' });
  const uses = Facility.hasMany(Booking, { as: 'uses', foreignKey: 'facilityId' });
  const booker = Booking.belongsTo(Member, { as: 'booker', foreignKey: 'memberId' });
  const venue = Booking.belongsTo(Facility, { as: 'venue', foreignKey: 'facilityId' });

  return {
    ...{ Member, Facility, Booking },
    ...{ sponsor, recruits, bookings, uses, booker, venue },
    ...{ member: attrs(Member), facility: attrs(Facility), booking: attrs(Booking) },
  };
}

export type Club = ReturnType<typeof defineClub>;

/** Two members share a name, two never book, one facility is never used, and two tie for the most slots. */
export async function fillClub({ Member, Facility, Booking }: Club) {
  const draw = drawing(17);
  const people: [given: string, family: string, sponsorId: number | null][] = [
    ['Day', 'Visitor', null],
    ['Ingrid', 'Holm', null],
    ['Tomas', 'Reyes', 2],
    ['Priya', 'Nair', 2],
    ['Oskar', 'Berg', null],
    ['Lena', 'Hartig', 3],
    ['Tomas', 'Reyes', 5],
    ['Yusuf', 'Demir', 6],
    ['Carla', 'Bianchi', 6],
    ['Wen', 'Holm', 8],
    ['Fiona', 'Rourke', 7],
    ['Mateo', 'Duarte', 10],
    ['Edith', 'Nyberg', null],
    ['Kofi', 'Boateng', 4],
  ];
  await Member.bulkCreate(
    people.map(([given, family, sponsorId], index) => ({
      given,
      family,
      sponsorId,
      postcode: draw([75, 412, 9020, 30518]),
      phone: draw([null, '(020) 555-0141', '555-0172', '020 555 0113', '(031) 555-0108']),
      joinedAt: new Date(Date.UTC(2023, 10, 1 + 9 * Math.min(index, 12), 9, 15)),
    })),
  );
  await Facility.bulkCreate([
    { name: 'Padel East', memberPrice: '4.50', visitorPrice: '18.00', outlay: 9000, upkeep: 120 },
    { name: 'Padel West', memberPrice: '4.50', visitorPrice: '18.00', outlay: 7500, upkeep: 120 },
    { name: 'Sauna', memberPrice: '12.25', visitorPrice: '31.10', outlay: 5200, upkeep: 400 },
    { name: 'Climbing Wall', memberPrice: '0.00', visitorPrice: '9.99', outlay: 3000, upkeep: 15 },
    { name: 'Boules', memberPrice: '0.00', visitorPrice: '2.50', outlay: 250, upkeep: 5 },
    { name: 'Rowing Tank', memberPrice: '1.10', visitorPrice: '6.00', outlay: 4100, upkeep: 90 },
    { name: 'Studio', memberPrice: '3.00', visitorPrice: '7.00', outlay: 800, upkeep: 200 },
  ]);

  const drawn = range(1, 320).map(() => ({
    facilityId: draw([1, 1, 1, 2, 2, 3, 3, 4, 5, 6]),
    memberId: draw([VISITOR, VISITOR, ...range(VISITOR, 12)]),
    startsAt: new Date(Date.UTC(2024, 0, draw(range(-6, 91)), draw([0, 8, 12, 17, 23]), draw([0, 30]))),
    slots: draw([1, 2, 2, 3, 6]),
  }));
  const slotsOf = (id: number) =>
    drawn.reduce((sum, { facilityId, slots }) => sum + (facilityId === id ? slots : 0), 0);
  const levelling = range(1, slotsOf(1) - slotsOf(2)).map((day) => ({
    facilityId: 2,
    memberId: 4,
    startsAt: new Date(Date.UTC(2024, 0, 1 + (day % 90), 10)),
    slots: 1,
  }));
  await Booking.bulkCreate([...drawn, ...levelling]);
}
