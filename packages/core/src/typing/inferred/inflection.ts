// The singular and the plural of a model's name. Where the rules are not plain the answer is `string`, which
// leaves the name off the type instead of guessing it.

type Words<Text> = Text extends `${infer Word} ${infer Rest}` ? Word | Words<Rest> : Text;

/** The nouns that the package `inflection` leaves as they are. */
type Uncountable = Words<
  | 'accommodation adulthood advertising advice aggression aid air aircraft alcohol anger applause'
  | 'arithmetic assistance athletics bacon baggage beef biology blood botany bread butter carbon cardboard'
  | 'cash chalk chaos chess crossroads countryside dancing deer dignity dirt dust economics education'
  | 'electricity engineering enjoyment envy equipment ethics evidence evolution fame fiction flour flu'
  | 'food fuel fun furniture gallows garbage garlic genetics gold golf gossip gratitude grief guilt'
  | 'gymnastics happiness hardware harm hate hatred health heat help homework honesty honey hospitality'
  | 'housework humour hunger hydrogen ice importance inflation information innocence iron irony jam'
  | 'jewelry judo karate knowledge lack laughter lava leather leisure lightning linguine linguini'
  | 'linguistics literature litter livestock logic loneliness luck luggage macaroni machinery magic'
  | 'management mankind marble mathematics mayonnaise measles methane milk minus money mud music mumps'
  | 'nature news nitrogen nonsense nurture nutrition obedience obesity oxygen pasta patience physics'
  | 'poetry pollution poverty pride psychology publicity punctuation quartz racism relaxation reliability'
  | 'research respect revenge rice rubbish rum safety scenery seafood seaside series shame sheep shopping'
  | 'sleep smoke smoking snow soap software soil spaghetti species steam stuff stupidity sunshine symmetry'
  | 'tennis thirst thunder timber traffic transportation trust underwear unemployment unity validity veal'
  | 'vegetation vegetarianism vengeance violence vitality warmth wealth weather welfare wheat wildlife'
  | 'wisdom yoga zinc zoology'
>;

type Vowel = 'a' | 'e' | 'i' | 'o' | 'u' | 'y';
type Ending<Letters extends string> = `${string}${Letters}`;

/** Singular nouns that end in `s`, and take `es`. */
type Sibilant = Ending<'ss' | 'alias' | 'status' | 'canvas' | 'campus' | 'bus'>;

type Irregular =
  | 'man'
  | 'men'
  | 'woman'
  | 'women'
  | 'ox'
  | `oxen${string}`
  | 'foot'
  | 'feet'
  | 'tooth'
  | 'teeth'
  | 'goose'
  | 'geese'
  | 'criterion'
  | 'genera'
  | 'summons'
  | Ending<'people' | 'children' | 'ta' | 'ia' | 'mice' | 'lice' | 'is' | 'us' | 'whereas'>
  | Ending<
      'ses' | 'ves' | 'oes' | 'ices' | 'zzes' | 'axes' | 'testes' | 'movies' | 'series' | 'quies' | 'news'
    >;

type IrregularPlural = Ending<
  | 'tum'
  | 'ium'
  | 'fe'
  | 'lf'
  | 'rf'
  | 'tomato'
  | 'potato'
  | 'buffalo'
  | 'ix'
  | 'ex'
  | 'louse'
  | 'mouse'
  | 'quiz'
  | 'quy'
>;

export type Singular<Name extends string> =
  Lowercase<Name> extends Uncountable | Sibilant
    ? Name
    : Lowercase<Name> extends Irregular
      ? string
      : Name extends `${infer Stem}ies`
        ? Stem extends Ending<Vowel>
          ? string
          : `${Stem}y`
        : Name extends Ending<'xes' | 'ches' | 'shes'>
          ? Name extends `${infer Stem}es`
            ? Stem
            : never
          : Name extends `${infer Stem}s`
            ? Stem
            : Name extends Ending<'S'>
              ? string
              : Name;

export type Plural<Name extends string> =
  Lowercase<Name> extends Uncountable
    ? Name
    : Name extends Sibilant
      ? `${Name}es`
      : Lowercase<Name> extends Irregular | IrregularPlural
        ? string
        : Name extends `${infer Stem}erson`
          ? Lowercase<Stem> extends Ending<'p'>
            ? `${Stem}eople`
            : `${Name}s`
          : Lowercase<Name> extends Ending<'child'>
            ? `${Name}ren`
            : RegularPlural<Name>;

type RegularPlural<Name extends string> =
  Name extends Ending<'s'>
    ? Name
    : Name extends Ending<'x' | 'ch' | 'sh'>
      ? `${Name}es`
      : Name extends `${infer Stem}y`
        ? Lowercase<Stem> extends Ending<Vowel>
          ? `${Name}s`
          : `${Stem}ies`
        : Name extends Ending<'S' | 'X' | 'H' | 'Y'>
          ? string
          : `${Name}s`;

/** `big_shop_id` becomes `bigShopId`. */
export type Camel<Name extends string> = Joined<Joined<Joined<Name, '_'>, '-'>, ' '>;

type Joined<Name extends string, Gap extends string> = Name extends `${infer Head}${Gap}${infer Tail}`
  ? `${Head}${Capitalize<Joined<Tail, Gap>>}`
  : Name;
