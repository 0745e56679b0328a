// Preloaded into a command that must do without the clouds' SDKs.
const Module = require('node:module');

const { require: load } = Module.prototype;
Module.prototype.require = function (name) {
  if (/^@(aws-sdk|smithy|azure)\//.test(name)) throw new Error(`${name} was loaded`);
  return load.call(this, name);
};
