import { PgBoss } from "pg-boss";
import { EmailError, messageOf } from "../../core/errors.js";
import type { Logger } from "../../core/logger.js";
import { MIGRATE_REMEDY } from "./migrations.js";
import type { Database, Session } from "./session.js";
import { JOB_SCHEMA, SCHEMA } from "./tables.js";

/** Workers of schema 1 keep running through a deploy, and read only the first queue. */
const QUEUES = ["send", "send-2"] as const;
type Queue = (typeof QUEUES)[number];
/** The group of mail that has no tenant. pg-boss cannot skip jobs with no group, and no tenant's id holds a tab. */
export const APP_GROUP = "\tapp";
const FOREVER = 2 ** 31 - 1;
const DAY_SECONDS = 24 * 60 * 60;
const NOT_MIGRATED = /^pg-boss (is not installed|database requires migrations)/;

// The size is exact at once; the count of rows lags by some seconds, but sees a table that refills its old pages.
const OUTGROWN_TABLES = `
  select oid::regclass::text as name from pg_class
  where relnamespace = '${JOB_SCHEMA}'::regnamespace and relkind = 'r' and pg_has_role(relowner, 'usage')
    and (pg_relation_size(oid) / 8192 > 2 * relpages + 50 or pg_stat_get_live_tuples(oid) > 2 * reltuples + 2000)`;

const LAPSED_SENDS = `
  select job.id, job.name as queue, message.id as "messageId", job.retry_count + 1 as "retryCount"
  from ${SCHEMA}.messages as message join ${JOB_SCHEMA}.job on job.name = any($1) and job.id = message.job_id
  where message.status = 'sending' and job.state <> 'active'`;

// The conditions and the order are those of pg-boss's own fetch, so that its index answers.
const TOP_PRIORITIES = `
  select queue, top.priority from unnest($1::text[]) as queue, lateral (
    select priority from ${JOB_SCHEMA}.job
    where name = queue and state < 'active' and not blocked and start_after <= now()
      and (group_id is null or group_id <> all($2::text[]))
    order by priority desc, created_on limit 1
  ) as top`;

const REMOVE_ORPHANS = `
  delete from ${JOB_SCHEMA}.job where name = any($1) and id = any(array(
    select id from ${JOB_SCHEMA}.job where name = any($1) and state < 'active' and not exists (
      select from ${SCHEMA}.messages as message
      where message.id = (job.data ->> 'messageId')::uuid and message.job_id = job.id)
    limit 5000 for update skip locked))`;

const waitingGroups = (condition: string): string => `
  select group_id as "group", array_agg(priority) as priorities, sum(count)::int as count
  from (
    select group_id, priority, count(*) from ${JOB_SCHEMA}.job
    where name = any($1) and state in ('created', 'retry') and not blocked and start_after <= now() ${condition}
    group by group_id, priority
  ) as by_priority group by group_id`;

/** Kept as a job's output, to tell one that was handed back from one whose worker died. */
const GIVEN_BACK = { givenBack: true };

interface JobQueueOptions {
  migrate: boolean;
  createSchema: boolean;
  leaseSeconds: number;
  logger: Logger;
}

export interface NewJob {
  id: string;
  messageId: string;
  needsSchema2: boolean;
  /** Becomes the job's group. */
  tenant: string | undefined;
  priority: number;
  /** A time, or seconds from the start of the transaction, by the database's clock. */
  startAfter?: Date | number;
}

/** One fetch of a job. */
export interface JobFetch {
  id: string;
  messageId: string;
  /** Goes up each time that the job is fetched, so of two holders the one with the higher count is the rightful one. */
  retryCount: number;
}

/** A fetch, with the queue that the job is in. */
export interface QueuedJob extends JobFetch {
  queue: Queue;
}

/** A job that one worker has fetched. */
export interface HeldJob extends QueuedJob {
  group: string;
  priority: number;
  leaseSeconds: number;
  /** An earlier holder went silent, so its message may be one that kills workers. */
  wasAbandoned: boolean;
}

/** The due jobs of one group, and the priorities that they have. */
export interface WaitingGroup {
  group: string;
  priorities: number[];
  count: number;
}

export interface FetchFilter {
  /** The database reads past these groups' jobs one by one, so a large backlog among them makes the fetch slow. */
  ignoreGroups: string[];
  minPriority: number | undefined;
}

/** pg-boss takes the jobs of one queue in a call. */
async function forEachQueue<Job>(
  jobs: readonly Job[],
  queueOf: (job: Job) => Queue,
  call: (queue: Queue, jobs: Job[]) => Promise<unknown>,
): Promise<void> {
  for (const queue of QUEUES) {
    const own = jobs.filter((job) => queueOf(job) === queue);
    if (own.length > 0) await call(queue, own);
  }
}

const queueOf = ({ queue }: { queue: Queue }): Queue => queue;

/** pg-boss, which says when to look at a message. Whether to send it is for the message's own row to say. */
export class JobQueue {
  readonly #boss: PgBoss;
  readonly #database: Database;
  readonly #leaseSeconds: number;
  #isMigrating = true;
  #lastFetched: Queue | undefined;
  /** How often a worker should call `reclaim`. */
  readonly reclaimIntervalMs: number;

  constructor(database: Database, options: JobQueueOptions) {
    const reclaimSeconds = Math.max(1, Math.floor(options.leaseSeconds / 4));
    this.#database = database;
    this.#leaseSeconds = options.leaseSeconds;
    this.reclaimIntervalMs = reclaimSeconds * 1000;
    this.#boss = new PgBoss({
      db: { executeSql: (text, values) => this.#sessionFor(text).executeSql(text, values) },
      backend: database.embedded ? "pglite" : "postgres",
      schema: JOB_SCHEMA,
      migrate: options.migrate,
      createSchema: options.createSchema,
      monitorIntervalSeconds: reclaimSeconds,
      supervise: false,
      schedule: false,
      registerInstance: false,
      monitorVacuum: false,
      reindex: !database.embedded,
    });
    this.#boss.on("error", (error) => options.logger.warn({}, `The outbox's queue: ${messageOf(error)}`));
  }

  async start(): Promise<void> {
    await this.#setUp(() => this.#boss.start()).catch((cause) => {
      if (!NOT_MIGRATED.test(messageOf(cause))) throw cause;
      throw new EmailError(
        "invalid_config",
        `The outbox's queue tables are missing, or are those of another version of pg-boss. ${MIGRATE_REMEDY}`,
        { cause },
      );
    });
    this.#isMigrating = false;
    for (const queue of QUEUES) await this.#setUp(() => this.#ensureQueue(queue));
  }

  add(session: Session, jobs: readonly NewJob[]): Promise<void> {
    const toInsert = ({ id, messageId, tenant, priority, startAfter }: NewJob) => ({
      id,
      priority,
      startAfter,
      data: { messageId },
      heartbeatSeconds: this.#leaseSeconds,
      group: { id: tenant ?? APP_GROUP },
    });
    return forEachQueue(
      jobs,
      ({ needsSchema2 }) => QUEUES[needsSchema2 ? 1 : 0],
      (queue, own) => this.#boss.insert(queue, own.map(toInsert), { db: session }),
    );
  }

  /** Takes the due jobs of the highest priority, whichever queue they are in. At one priority the queues take turns. */
  async fetch(count: number, filter: FetchFilter): Promise<HeldJob[]> {
    const { ignoreGroups, minPriority = -Infinity } = filter;
    // The first queue holds only the app's own mail.
    if (ignoreGroups.includes(APP_GROUP)) return this.#fetchFrom(QUEUES[1], count, filter);
    const held: HeldJob[] = [];
    for (let hasMore = true; hasMore && held.length < count;) {
      const { rows } = await this.#database.executeSql(TOP_PRIORITIES, [QUEUES, ignoreGroups]);
      const [first, second] = (rows as { queue: Queue; priority: number }[])
        .filter(({ priority }) => priority >= minPriority)
        .sort((a, b) => b.priority - a.priority || (a.queue === this.#lastFetched ? 1 : -1));
      if (!first) break;
      const jobs = await this.#fetchFrom((this.#lastFetched = first.queue), count - held.length, {
        ignoreGroups,
        minPriority: second?.priority ?? filter.minPriority,
      });
      held.push(...jobs);
      hasMore = jobs.length > 0 && second !== undefined;
    }
    return held;
  }

  /** Reads every due job, or through an index only those that fell due in the last `withinMs`. */
  async waitingGroups(withinMs?: number): Promise<WaitingGroup[]> {
    const { rows } = await (withinMs === undefined
      ? this.#database.executeSql(waitingGroups(""), [QUEUES])
      : this.#database.executeSql(waitingGroups("and start_after > now() - make_interval(secs => $2)"), [
          QUEUES,
          withinMs / 1000,
        ]));
    return (rows as WaitingGroup[]).map((row) => ({ ...row, group: row.group ?? APP_GROUP }));
  }

  renew(jobs: HeldJob[]): Promise<void> {
    return forEachQueue(jobs, queueOf, (queue, own) => this.#boss.touch(queue, own));
  }

  /** Lets another worker have the jobs at once. */
  async giveBack(jobs: HeldJob[]): Promise<void> {
    for (const wasAbandoned of [false, true]) {
      await forEachQueue(
        jobs.filter((job) => job.wasAbandoned === wasAbandoned),
        queueOf,
        (queue, own) => this.#boss.fail(queue, own, wasAbandoned ? undefined : GIVEN_BACK),
      );
    }
  }

  remove(jobs: QueuedJob[]): Promise<void> {
    return forEachQueue(jobs, queueOf, (queue, own) =>
      this.#boss.deleteJob(
        queue,
        own.map(({ id }) => id),
      ),
    );
  }

  /** Deletes many of the waiting jobs that their messages no longer name. It may read the whole queue. */
  async removeOrphans(): Promise<void> {
    await this.#database.executeSql(REMOVE_ORPHANS, [QUEUES]);
  }

  /** Frees the jobs of workers that have been silent for longer than the lease. */
  async reclaim(): Promise<void> {
    for (const queue of QUEUES) await this.#boss.supervise(queue);
  }

  /**
   * The next fetch of each job whose worker went silent in mid-send. A freed job goes behind all that were queued
   * together with it, so waiting for that fetch would leave its message `sending` until their campaign ends.
   */
  async lapsedSends(): Promise<QueuedJob[]> {
    return (await this.#database.executeSql(LAPSED_SENDS, [QUEUES])).rows as QueuedJob[];
  }

  /** After a burst, the planner sorts the whole queue for each fetch until autovacuum comes round, a minute later. */
  async refreshStatistics(): Promise<void> {
    const { rows } = await this.#database.executeSql(OUTGROWN_TABLES);
    for (const { name } of rows as { name: string }[])
      await this.#database.executeSql(`analyze (skip_locked) ${name}`);
  }

  /** Frees every held job, for a caller who knows that no worker is alive. */
  async reclaimAll(): Promise<void> {
    const { rows } = await this.#database.executeSql(
      `select id, name as queue from ${JOB_SCHEMA}.job where name = any($1) and state = 'active'`,
      [QUEUES],
    );
    await forEachQueue(rows as QueuedJob[], queueOf, (queue, own) =>
      this.#boss.fail(
        queue,
        own.map(({ id }) => id),
      ),
    );
  }

  stop(): Promise<void> {
    return this.#boss.stop({ graceful: false });
  }

  /**
   * pg-boss looks before it takes its lock, so it repeats the work of a process that got there first. The error that
   * follows varies with the server's caches, isolation level and language; a second look finds the work done.
   */
  #setUp(step: () => Promise<unknown>): Promise<unknown> {
    return this.#database.embedded ? step() : step().catch(step);
  }

  async #fetchFrom(
    queue: Queue,
    batchSize: number,
    { ignoreGroups, minPriority }: FetchFilter,
  ): Promise<HeldJob[]> {
    const options = {
      batchSize,
      includeMetadata: true,
      ignoreGroups,
      ...(minPriority !== undefined && { minPriority }),
    } as const;
    const jobs = await this.#boss.fetch<{ messageId: string }>(queue, options);
    return jobs.map(({ id, data, groupId, priority, retryCount, heartbeatSeconds, output }) => ({
      id,
      queue,
      messageId: data.messageId,
      group: groupId ?? APP_GROUP,
      priority,
      retryCount,
      leaseSeconds: heartbeatSeconds ?? this.#leaseSeconds,
      wasAbandoned: retryCount > 0 && !(output as Partial<typeof GIVEN_BACK> | null)?.givenBack,
    }));
  }

  async #ensureQueue(queue: Queue): Promise<void> {
    if (await this.#boss.getQueue(queue)) return;
    // pg-boss must never give a job up: its message would wait for ever.
    await this.#boss.createQueue(queue, {
      retryLimit: FOREVER,
      retryDelay: 0,
      retentionSeconds: FOREVER,
      expireInSeconds: DAY_SECONDS,
    });
  }

  /** pg-boss builds indexes in the background, always with this keyword. */
  #sessionFor(statement: string): Session {
    return this.#isMigrating || /\bconcurrently\b/i.test(statement) ? this.#database.untimed : this.#database;
  }
}
