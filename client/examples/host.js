// Hosts a module file, whose commands are in this program:  node host.js HOST:PORT
// It needs:  npm install @grpc/grpc-js @grpc/proto-loader
'use strict';

const path = require('node:path');
const grpc = require('@grpc/grpc-js');
const loader = require('@grpc/proto-loader');

const SCRIPT = `
    set root /opt/gcc/12
    foreach {name folder} {PATH bin MANPATH share/man} {prepend-path $name $root/$folder}
    setenv CC $root/bin/gcc
    puts "loaded [file tail $root]"`;

const environment = {PATH: '/usr/bin'};
const commands = {
  'setenv': (name, value) => environment[name] = value,
  'prepend-path': (name, folder) =>
      environment[name] = [folder, environment[name]].filter(Boolean).join(':'),
};

async function main(address) {
  const contract = loader.loadSync(path.join(__dirname, '../../proto/tcleval/v1/eval.proto'));
  const {EvalService} = grpc.loadPackageDefinition(contract).tcleval.v1;
  const stream = new EvalService(address, grpc.credentials.createInsecure(), {
    // gRPC would otherwise fail a call whose answer is over 4 MiB, after its script has run.
    'grpc.max_receive_message_length': -1,
    'grpc.keepalive_time_ms': 10000,
    'grpc.enable_http_proxy': 0,
  }).attach();
  stream.write({open: {commands: Object.keys(commands)}});
  stream.write({step: {script: SCRIPT}});
  for await (const message of stream) {
    if (message.output) process.stdout.write(message.output.out ?? message.output.err);
    if (message.commandCall) {
      const [name, ...words] = message.commandCall.words;
      stream.write({commandResult: {result: commands[name](...words)}});
    }
    if (message.response?.code) throw new Error(message.response.error.info);
    if (message.response) stream.end();
  }
  console.log(JSON.stringify(environment));
}

if (process.argv.length !== 3) {
  console.error('usage: node host.js HOST:PORT');
  process.exit(2);
}
main(process.argv[2]).catch((error) => {
  console.error(error.message);
  process.exit(1);
});
