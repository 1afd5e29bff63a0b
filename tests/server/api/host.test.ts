import rateLimit from "@fastify/rate-limit";
import swagger from "@fastify/swagger";
import swaggerUi from "@fastify/swagger-ui";
import Fastify from "fastify";
import { register } from "prom-client";
import { expect, test } from "vitest";
import { emailApi } from "../../../src/server/api/index.js";
import { clientOf, KEY, listen, makeApp, startApi } from "./support.js";

test("a host keeps its own parsers, validation, errors, limits and document", async () => {
  const host = Fastify({ forceCloseConnections: true });
  await host.register(rateLimit, { max: 1000 });
  await host.register(swagger, { openapi: {} });
  await host.register(swaggerUi);
  host.addSchema({ $id: "HostSecret", type: "object" });
  host.setErrorHandler((_error, _request, reply) => reply.code(418).send("the host's error"));
  host.addContentTypeParser("text/csv", { parseAs: "string" }, (_request, body, done) =>
    done(null, { body }),
  );
  await host.register(emailApi, { app: makeApp().app, apiKeys: [KEY], rateLimit: 2, bodyLimit: 100 });
  host.post("/v1/orders", { schema: { body: { type: "object", required: ["body"] } } }, ({ body }) => body);
  const api = await listen(host);
  const stranger = clientOf(api.url, "");

  const csv = "a,b\n".repeat(100);
  for (let count = 0; count < 3; count++)
    expect((await stranger.post("/v1/orders", csv, { "content-type": "text/csv" })).json).toEqual({
      body: csv,
    });
  expect((await stranger.post("/v1/orders", {})).text).toBe("the host's error");
  expect((await stranger.get("/v1/nothing")).json).toMatchObject({ statusCode: 404 });
  expect(Object.keys((await stranger.get("/documentation/json")).json.paths)).toEqual(["/v1/orders"]);
  expect(register.getMetricsAsArray()).toEqual([]);

  expect((await api.get("/openapi.json")).text).not.toMatch(/orders|HostSecret/);
  expect((await api.post("/v1/emails/welcome/render", {})).json.code).toBe("invalid_payload");
  expect((await api.get("/v1/emails")).status).toBe(429);
});

test("two under their own prefixes share no keys or metrics", async () => {
  const host = Fastify({ forceCloseConnections: true });
  await host.register(emailApi, { app: makeApp().app, apiKeys: "first", prefix: "/a" });
  await host.register(emailApi, { app: makeApp().app, apiKeys: "second", prefix: "/b" });
  const first = clientOf((await listen(host)).url, "first");

  expect((await first.post("/a/v1/emails/tenant/render", {})).status).toBe(200);
  expect((await first.post("/b/v1/emails/tenant/render", {})).status).toBe(401);
  expect((await first.get("/a/metrics")).text).toContain('email="tenant"');
  expect((await first.get("/b/metrics")).text).not.toContain('email="tenant"');
  const paths = Object.keys((await first.get("/b/openapi.json")).json.paths);
  expect(paths).toContain("/b/v1/emails/tenant/send");
  expect(paths.filter((path) => !path.startsWith("/b/v1/"))).toEqual([]);
});

test("each group of routes without a key can be left to the host", async () => {
  const api = await startApi({
    ...makeApp(),
    docs: false,
    metrics: false,
    health: false,
    actionLinks: false,
  });
  for (const path of ["/openapi.json", "/docs", "/metrics", "/healthz", "/readyz", "/email/actions"])
    expect((await api.get(path)).status).toBe(404);
  expect((await api.get("/v1/emails")).status).toBe(200);
});
