// An HMI on node-opcua. It takes one JSON order a line, and answers each with one JSON line.
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import opcua from "node-opcua";

const { AttributeIds, DataType, TimestampsToReturn, UserTokenType, VariantArrayType } = opcua;
const [endpoint, folder] = process.argv.slice(2);
const EVENT_FIELDS = [
  "EventId", "EventType", "ConditionName", "Message", "ActiveState.Id", "AckedState.Id",
  "2:RequestId", "2:State", "ConditionId",
];
const answer = (line) => process.stdout.write(`\n${JSON.stringify(line)}\n`);
const store = new opcua.OPCUACertificateManager({ rootFolder: folder });
const seen = { values: {}, events: [] };
const conditions = new Map();
let client, session, subscription, index;

const node = (id) => `ns=${index};s=${id}`;
const plain = (value) => value?.text ?? (value?.namespace === undefined ? value : value.toString());

function variant([type, value]) {
  const arrayType = Array.isArray(value) ? VariantArrayType.Array : VariantArrayType.Scalar;
  return { dataType: DataType[type], arrayType, value };
}

const orders = {
  async trust(file) {
    await store.initialize();
    await store.trustCertificate(readFileSync(file));
  },

  async connect(policy, mode) {
    await client?.disconnect();
    client = opcua.OPCUAClient.create({
      applicationName: "panel",
      securityMode: opcua.MessageSecurityMode[mode],
      securityPolicy: opcua.SecurityPolicy[policy.replace(/^(Aes\d+)(Sha256)/, "$1_$2_")],
      clientCertificateManager: store,
      connectionStrategy: { maxRetry: 200, initialDelay: 100, maxDelay: 500 },
      defaultSecureTokenLifetime: 8000, // so that the channel is renewed during the test
      keepSessionAlive: true,
    });
    await client.connect(endpoint);
  },

  async logIn(userName, password) {
    const named = { type: UserTokenType.UserName, userName, password };
    session = await client.createSession(userName ? named : { type: UserTokenType.Anonymous });
    index = (await session.readNamespaceArray()).indexOf("urn:rgv-controller");
  },

  async browse(id) {
    const found = await session.browse(id ? node(id) : "ObjectsFolder");
    return found.references.map((reference) => reference.browseName.name);
  },

  async argumentsOf(method) {
    const found = await session.getArgumentDefinition(node(method));
    return found.inputArguments.map(({ name, dataType }) => [name, DataType[dataType.value]]);
  },

  async subscribe(...ids) {
    subscription = await session.createSubscription2({
      requestedPublishingInterval: 100,
      publishingEnabled: true,
    });
    const watch = (nodeId, attributeId, options) =>
      subscription.monitor({ nodeId, attributeId }, options, TimestampsToReturn.Both);
    for (const id of ids) {
      const item = await watch(node(id), AttributeIds.Value, { samplingInterval: 100 });
      item.on("changed", ({ value, statusCode }) => {
        seen.values[id] = statusCode.isGood() ? value.value : statusCode.name;
      });
    }
    const filter = opcua.constructEventFilter(EVENT_FIELDS);
    const events = await watch("i=2253", AttributeIds.EventNotifier, { filter, queueSize: 100 });
    events.on("changed", (fields) => {
      const { EventId, ...rest } = Object.fromEntries(
        EVENT_FIELDS.map((name, at) => [name.replace("2:", ""), fields[at].value]),
      );
      conditions.set(rest.ConditionName, [rest.ConditionId, EventId]);
      seen.events.push(Object.fromEntries(Object.entries(rest).map(([k, v]) => [k, plain(v)])));
    });
  },

  seen: async () => seen,

  read: async (id) => (await session.read({ nodeId: node(id) })).value.value,

  async write(id, value) {
    const attributeId = AttributeIds.Value;
    return (await session.write({ nodeId: node(id), attributeId, value: { value: variant(value) } }))
      .name;
  },

  async call(method, ...values) {
    const { statusCode, outputArguments } = await session.call({
      objectId: node(method.split(".")[0]),
      methodId: node(method),
      inputArguments: values.map(variant),
    });
    return statusCode.isGood() ? outputArguments[0].value : statusCode.name;
  },

  refresh: async () => (await opcua.callConditionRefresh(session, subscription.subscriptionId)).name,

  acknowledge: async (name) =>
    (await session.acknowledgeCondition(...conditions.get(name), "seen")).name,

  // As a network would, with no goodbye.
  dropLink: async () =>
    client._secureChannel.getTransport()._socket.destroy(new Error("ECONNRESET")) && null,
};

for await (const line of createInterface({ input: process.stdin })) {
  const [name, ...values] = JSON.parse(line);
  await orders[name](...values).then(
    (value) => answer({ answer: value ?? null }),
    (error) => answer({ answer: { error: error.message } }),
  );
}
process.exit(0);
