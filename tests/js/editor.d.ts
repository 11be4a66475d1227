// The shapes that the editor's scripts share. The document follows solver/document.py, and the
// answers follow registry/web/editor.

/** A number as stored, or as typed: only the server reads typed text. "" is an empty field. */
type Typed = number | string;
type Quantity = Typed | { parameter: string };

type Key = string | number;
/** Where a value is in the document, such as ["events", 3, "name"]. */
type Path = Key[];
/** An object or an array on a path. */
type Holder = Record<Key, unknown>;

type ListName =
  "threats" | "outcomes" | "barriers" | "gates" | "events" | "common_causes" | "parameters";
type ItemKind = ListName | "degradation";
type CodeListKey = "inputs" | "conditions" | "barriers" | "controls" | "members";

/** The keys that give an item its number, or its logic in place of one. */
interface Quantified {
  probability?: Quantity;
  pfd?: Quantity;
  frequency?: Quantity;
  failure_rate?: Quantity;
  mission_hours?: Typed;
  test_interval_hours?: Typed;
  repair_hours?: Typed;
  duration_hours?: Typed;
  state?: boolean;
  channels?: {
    voting: string;
    undetected_rate?: Quantity;
    detected_rate?: Quantity;
    test_interval_hours?: Typed;
    repair_hours?: Typed;
    beta?: Quantity;
    beta_detected?: Quantity;
  };
  fails_when?: string;
  occurs_when?: string;
  value?: Typed;
  operation?: string;
  arguments?: Quantity[];
}

/** Any item. A draft is unfinished, so only the code and the name are sure to be there. */
interface Item extends Quantified, Partial<Record<CodeListKey, string[]>> {
  code: string;
  name: string;
  description?: string;
  source?: string;
  shared?: boolean;
  equipment?: string;
  kind?: string;
  type?: string;
  human?: boolean;
  k?: Typed;
  distribution?: { type: string; [key: string]: Typed };
  degradation?: Item[];
  harmful?: boolean;
  severity?: Record<string, string>;
  likelihood?: string;
  target_frequency?: Typed;
  loss?: Typed;
  deaths?: Typed;
  exposure?: Typed;
}

interface Gate extends Item {
  type: string;
  inputs: string[];
}

interface CommonCause extends Item {
  members: string[];
  model: "beta" | "mgl" | "alpha";
  factors: Typed[];
}

interface Branch {
  label: string;
  probability?: Typed;
  when?: string;
  then: TreeNode;
}

interface SplitNode {
  split: string;
  branches: Branch[];
}

type TreeNode =
  | { outcome: string }
  | { barrier: string; works: TreeNode; fails: TreeNode }
  | { condition: string; yes: TreeNode; no: TreeNode }
  | SplitNode;

interface Bowtie {
  format: "bowtie/1";
  code: string;
  name: string;
  top_event: string;
  description?: string;
  demands_per_year?: Typed;
  threats: Item[];
  outcomes?: Item[];
  barriers?: Item[];
  gates?: Gate[];
  events?: Item[];
  common_causes?: CommonCause[];
  parameters?: Item[];
  event_tree?: TreeNode;
}

/** An item and where it is. A degradation factor also has its barrier. */
interface Entry {
  item: Item;
  list: ItemKind;
  path: Path;
  barrier?: Item;
}

type SharedItems = Record<string, [ListName, Item]>;

interface Draft {
  document: Bowtie;
  /** The revision that the draft started from. */
  revision: number;
  /** The shared items as they were when the draft took them. */
  taken: SharedItems;
}

/** The data attributes of a shape in the diagram, or just a `code` or a `path`. */
interface Selected {
  kind?: string;
  code?: string;
  path?: string;
  threat?: string;
  outcome?: string;
  barrier?: string;
  factor?: string;
  parent?: string;
  index?: number | string;
  sequence?: string;
}

/** An entry of the list at `path`, or with no index the single link there. */
interface Place {
  path: Path;
  index?: number;
  owner?: string;
  key?: string;
}
type ListPlace = Place & { index: number };

/** What the picker gives: a new name, an item of the draft, or a shared item with all it needs. */
type Picked = { name: string } | { code: string; items?: SharedItems };

interface Action {
  label: string;
  key?: string;
  /** Shown in the side panel only. */
  inPanel?: boolean;
  run: () => unknown;
}

type Falsy = false | 0 | "" | null | undefined;
type Content = Node | string | Falsy | Content[];
type Attributes = Record<string, string | number | boolean | null | undefined | EventListener>;
/** The element that `h("p.note")` makes. */
type ElementOf<S extends string> = S extends `${infer Tag}.${string}`
  ? ElementOf<Tag>
  : S extends keyof HTMLElementTagNameMap
    ? HTMLElementTagNameMap[S]
    : HTMLElement;

type Pair = [value: string, label: string];

interface Setup {
  who: { user: number; site: number; hazard: number | null; slot: string };
  start: Draft;
  draft: Draft | null;
  version: number;
  draftWindow: string | null;
  urls: Record<keyof Answers, string>;
  signIn: string;
  csrfCookie: string;
  areas: [id: number, name: string][];
  matrix: { categories: [code: string, label: string, levels: Pair[]][]; likelihoods: Pair[] };
  distributions: Record<string, string[]>;
  labels: Record<string, string>;
  hints: Record<string, string>;
  choices: Record<string, Record<string, string>>;
  text: Record<string, string>;
  short: Record<string, string>;
}

interface Problem {
  path: string;
  message: string;
  unfinished: boolean;
}

interface Figure {
  code: string;
  name: string;
  value: number | null;
  text: string;
  period: string;
  risk: [label: string, colour: string] | null;
}

/** By shared item, the other hazards that use it. */
type Users = Record<string, string[]>;

interface Drawn {
  svg: string;
  code: string;
  numbers: Record<string, string>;
  problems: Problem[];
  users: Users;
  behind: boolean;
  figures: Figure[] | null;
  warnings: string[];
  failure: string;
}

interface Review {
  changes: string[];
  shared: string[];
  hazards: string[];
  consent: string;
}

interface Clash {
  key: string;
  subject: string;
  mine: string;
  theirs: string;
}

interface Offer {
  code: string;
  items: SharedItems;
}

/** What each call answers, unless it is refused. */
interface Answers {
  draw: Drawn;
  solve: { job: number | null };
  keep: { version: number } | { elsewhere: number };
  shared: { offers: Offer[]; users: Users };
  tree: { exclusive: Bowtie | null; overlapping: Bowtie | null; losses: string[] };
  review: Review | { behind: true };
  merge: { revisions: string[]; changes: string[]; clashes: Clash[]; seen: string; state: Draft };
  save: Review | { behind: true } | { url: string };
}

/** The store's events, and what their listeners are given. */
interface EditorEvents {
  change: [{ isTyping: boolean }];
  select: [];
  view: [{ view: string; root?: string; selection?: Selected }];
  redraw: [];
  drawn: [];
  details: [];
  focus: [];
}
