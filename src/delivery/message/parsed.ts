// The provider interface hands a message on as the plain `email` and `envelope` that users write, through hooks,
// policies and users' own wrappers. So that none of them has to parse it again, the router and the dispatcher leave the
// parsed value on their own copies of the two, where no spread, comparison or JSON sees it. A changed message is parsed
// anew.
import { EmailError, type PayloadIssue } from "../../core/errors.js";
import { refuser, type Refuse } from "../errors.js";

/** A value, or every fault of its input. Each issue's message is a whole sentence that names the email. */
export type Parsed<Value> =
  | { value: Value; issues?: undefined }
  | { value?: undefined; issues: PayloadIssue[] };

/** Gathers the faults of a message's fields, so that a fault in one does not hide those in the others. */
export class Issues {
  readonly list: PayloadIssue[] = [];
  readonly #refuse: Refuse;

  constructor(emailId: string | undefined) {
    this.#refuse = refuser("invalid_message", emailId);
  }

  /** What `parse` gives for the field at `path`, or nothing when it refuses the field. */
  at<Value>(path: PropertyKey[], parse: (refuse: Refuse) => Value): Value | undefined {
    try {
      return parse(this.#refuse);
    } catch (error) {
      if (!(error instanceof EmailError) || error.code !== "invalid_message") throw error;
      this.list.push({ path, message: error.message });
      return undefined;
    }
  }

  /**
   * The issues, or else `fields` as the parsed value. Only a field that has an issue can be missing, so the cast is
   * safe.
   */
  result<Value>(fields: { [Name in keyof Value]: Value[Name] | undefined }): Parsed<Value> {
    return this.list.length > 0 ? { issues: this.list } : { value: fields as Value };
  }
}

/** The value, or an `invalid_message` error for the first issue. */
export function valueOrThrow<Value>({ value, issues }: Parsed<Value>, emailId: string | undefined): Value {
  if (issues) throw new EmailError("invalid_message", issues[0]!.message, { emailId });
  return value;
}

const PARSED = Symbol("parsed");

/** Every key and value of a message's nested objects, in one list. Comparing two lists shows a change in place. */
function snapshot(value: unknown, into: unknown[] = [], depth = 4): unknown[] {
  into.push(value);
  if (typeof value !== "object" || value === null) return into;
  if (value instanceof Date) into.push(value.getTime());
  if (depth === 0 || ArrayBuffer.isView(value)) return into;
  if (Array.isArray(value)) for (const item of value) snapshot(item, into, depth - 1);
  else {
    for (const key in value) {
      into.push(key);
      snapshot((value as Record<string, unknown>)[key], into, depth - 1);
    }
  }
  return into;
}

/** Stores the parsed `value` on `input`, which must be our own copy: users' objects are never written to. */
export function keepParsed<Input extends object>(input: Input, value: unknown): Input {
  return Object.defineProperty(input, PARSED, { value: { value, before: snapshot(value, snapshot(input)) } });
}

/** The value that was kept on `input`, unless either of the two has changed since. */
export function keptParsed<Value>(input: unknown): Value | undefined {
  const kept = (input as { [PARSED]?: { value: Value; before: unknown[] } } | undefined)?.[PARSED];
  if (!kept) return undefined;
  const { value, before } = kept;
  const now = snapshot(value, snapshot(input));
  return now.length === before.length && now.every((one, index) => one === before[index]) ? value : undefined;
}
