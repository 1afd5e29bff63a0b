// This stands apart from storage.ts, so that a command can ask it without loading the outbox's optional peers.
export const isPostgresUrl = (database: string): boolean => /^postgres(?:ql)?:\/\//i.test(database);
