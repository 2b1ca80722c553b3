// A PLC on node-opcua: the server and the scan cycle around plc-program.mjs.
//
//   node plc.mjs --port N --shift FILE --log FILE --pki FOLDER --trust CERTIFICATE \
//       --user NAME --password-file FILE [--speed FACTOR]
//
// It leaves its certificate in FOLDER/plc.der, and prints {"event": "ready"}. Each line of its
// input works one of the CONTROLS. It ends with its input.

import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual, parseArgs } from "node:util";
import {
  DataType, MessageSecurityMode, OPCUACertificateManager, OPCUAServer, SecurityPolicy,
  StatusCodes, Variant, VariantArrayType,
} from "node-opcua";
import { INPUTS, Program } from "./plc-program.mjs";

const SCAN_MS = 10;
const TYPES = {
  UInt32: `Heartbeat Change Boot Owner Accepted AcceptedChecksum Done
           Claim Pulse Ack Abort CmdTarget CmdMass CmdExpiry CmdChecksum CmdSeq`,
  UInt16: "Mode Fault Result DeckCount Stations CmdOperation CmdStation CmdSide CmdSlots",
  String: "Found Deck CmdContainer",
  Double: "Position",
};

const names = ["port", "shift", "log", "pki", "trust", "user", "password-file", "speed"];
const { values: options } = parseArgs({
  options: Object.fromEntries(names.map((name) => [name, { type: "string" }])),
});
const program = new Program(
  JSON.parse(readFileSync(options.shift, "utf8")),
  Number(options.speed ?? 1),
  (record) => appendFileSync(options.log, `${JSON.stringify(record)}\n`),
);
const outputs = { Heartbeat: 0, Position: program.position, Change: 0, ...program.status() };

const CONTROLS = {
  restart: () => program.restart(),
  "press-stop": () => program.pressStop(),
  "release-stop": () => program.releaseStop(),
  "local-reset": () => program.resetLocally(),
  jam: () => (program.jamNext = true),
  speed: (factor) => (program.speed = Number(factor)),
};

function addTag(namespace, folder, name, type) {
  const input = name in INPUTS;
  const array = typeof outputs[name] === "object";
  const shape = {
    dataType: DataType[type],
    arrayType: array ? VariantArrayType.Array : VariantArrayType.Scalar,
  };
  const get = () => new Variant({ ...shape, value: (input ? program.inputs : outputs)[name] });
  const set = (variant) => {
    if (variant.dataType !== shape.dataType) return StatusCodes.BadTypeMismatch;
    program.inputs[name] = variant.value ?? INPUTS[name];
    return StatusCodes.Good;
  };
  namespace.addVariable({
    componentOf: folder,
    browseName: name,
    nodeId: `s=RGV.${name}`,
    dataType: type,
    valueRank: array ? 1 : -1,
    minimumSamplingInterval: 100,
    accessLevel: input ? "CurrentRead | CurrentWrite" : "CurrentRead",
    value: input ? { get, set } : { get },
  });
}

async function serve() {
  const store = (name) => new OPCUACertificateManager({
    rootFolder: join(options.pki, name),
    automaticallyAcceptUnknownCertificate: false,
  });
  const certificates = store("server");
  await certificates.initialize();
  await certificates.trustCertificate(readFileSync(options.trust));
  const password = readFileSync(options["password-file"], "utf8").trim();
  const server = new OPCUAServer({
    host: "127.0.0.1",
    hostname: "127.0.0.1",
    port: Number(options.port),
    securityModes: [MessageSecurityMode.SignAndEncrypt],
    securityPolicies: [SecurityPolicy.Basic256Sha256],
    allowAnonymous: false,
    userManager: { isValidUser: (user, given) => user === options.user && given === password },
    serverCertificateManager: certificates,
    userCertificateManager: store("users"),
  });
  await server.initialize();
  const space = server.engine.addressSpace;
  const namespace = space.registerNamespace("urn:rgv-controller:plc");
  const folder = namespace.addObject({ organizedBy: space.rootFolder.objects, browseName: "RGV" });
  for (const [type, tags] of Object.entries(TYPES)) {
    for (const name of tags.split(/\s+/)) addTag(namespace, folder, name, type);
  }
  server.on("session_activated", (session) => program.log({
    session: MessageSecurityMode[session.channel.securityMode],
    user: session.userIdentityToken.userName,
  }));
  await server.start();
  writeFileSync(join(options.pki, "plc.der"), server.getCertificate());
}

/** Yields between tags, so that a read can see half of a change, as on a real PLC. */
async function publish(status) {
  const changed = Object.keys(status).filter((t) => !isDeepStrictEqual(status[t], outputs[t]));
  if (!changed.length) return;
  outputs.Change = (outputs.Change + 1) >>> 0;
  for (const tag of changed) {
    outputs[tag] = status[tag];
    await sleep(2);
  }
  outputs.Change = (outputs.Change + 1) >>> 0;
}

await serve();
createInterface({ input: process.stdin })
  .on("line", (line) => {
    const [control, argument] = line.split(" ");
    CONTROLS[control](argument);
    program.log({ control });
  })
  .on("close", () => process.exit(0));
console.log(JSON.stringify({ event: "ready" }));

for (let last = performance.now(); ; await sleep(SCAN_MS)) {
  const now = performance.now();
  program.scan(now - last);
  last = now;
  Object.assign(outputs, { Heartbeat: program.heartbeat, Position: program.position });
  await publish(program.status());
}
