import { parse } from 'protobufjs';

// The fields of ONNX's format that we write, under their numbers in onnx.proto.
const SCHEMA = `
  syntax = "proto2";
  message Model {
    optional int64 irVersion = 1; optional string producer = 2; optional string doc = 6;
    optional Graph graph = 7; repeated OperatorSet operatorSets = 8; repeated Entry metadata = 14;
  }
  message Entry { optional string key = 1; optional string value = 2; }
  message OperatorSet { optional string domain = 1; optional int64 version = 2; }
  message Graph {
    repeated Node nodes = 1; optional string name = 2; repeated Tensor constants = 5;
    repeated Port inputs = 11; repeated Port outputs = 12;
  }
  message Node {
    repeated string inputs = 1; repeated string outputs = 2; optional string op = 4;
    repeated Attribute attributes = 5; optional string domain = 7;
  }
  message Attribute {
    optional string name = 1; optional int64 int = 3; repeated float floats = 7; repeated int64 ints = 8; repeated string texts = 9;
    optional int32 type = 20;
  }
  message Tensor {
    repeated int64 dims = 1; optional int32 type = 2; repeated int64 ints = 7 [packed = true];
    optional string name = 8; repeated double doubles = 10 [packed = true];
  }
  message Port { optional string name = 1; optional Type type = 2; optional string doc = 3; }
  message Type { optional TensorType tensor = 1; }
  message TensorType { optional int32 element = 1; optional Shape shape = 2; }
  message Shape { repeated Dimension dims = 1; }
  message Dimension { optional string symbol = 2; }`;

const ML = 'ai.onnx.ml';
const ML_OPERATORS = ['LabelEncoder', 'TreeEnsembleRegressor'];
const ATTRIBUTE_TYPES = { int: 2, floats: 6, ints: 7, texts: 8 };
export const TYPES = { float: 1, int64: 7, string: 8, double: 11 };

export type Attribute = number | number[] | string[] | Float32Array;
export interface Port {
  name: string;
  type: keyof typeof TYPES;
  doc?: string;
}

function attributeOf(name: string, value: Attribute): object {
  if (value instanceof Float32Array) return { name, floats: [...value], type: ATTRIBUTE_TYPES.floats };
  const kind = !Array.isArray(value) ? 'int' : typeof value[0] === 'string' ? 'texts' : 'ints';
  return { name, [kind]: value, type: ATTRIBUTE_TYPES[kind] };
}

const portOf = ({ name, type, doc }: Port): object => ({
  name,
  doc,
  type: { tensor: { element: TYPES[type], shape: { dims: [{ symbol: 'N' }] } } },
});

/** Builds a graph. Each method gives the name of a value, and the same name when asked for the same again. */
export class Graph {
  private readonly nodes: object[] = [];
  private readonly constants: object[] = [];
  private readonly names = new Map<string, string>();

  node(op: string, inputs: string[], attributes: Record<string, Attribute> = {}, output?: string): string {
    return this.named([op, inputs, attributes], output, (name) => {
      const listed = Object.entries(attributes).map(([key, value]) => attributeOf(key, value));
      this.nodes.push({ op, inputs, outputs: [name], attributes: listed, domain: ML_OPERATORS.includes(op) ? ML : '' });
    });
  }

  /** A number is a scalar, and a list a vector. */
  constant(value: number | number[], type: 'double' | 'int64' = 'double'): string {
    const values = [value].flat();
    const dims = Array.isArray(value) ? [value.length] : [];
    return this.named([type, dims, values], undefined, (name) => {
      this.constants.push({ name, dims, type: TYPES[type], [type === 'double' ? 'doubles' : 'ints']: values });
    });
  }

  cast(value: string, type: keyof typeof TYPES, output?: string): string {
    return this.node('Cast', [value], { to: TYPES[type] }, output);
  }

  /** Every input and output is a vector with an element for each row. */
  encode(doc: string, inputs: Port[], output: Port, metadata: Record<string, string | undefined>): Uint8Array {
    const { nodes, constants } = this;
    const model = {
      irVersion: 8,
      producer: 'crosswind',
      doc,
      metadata: Object.entries(metadata).flatMap(([key, value]) => (value === undefined ? [] : { key, value })),
      operatorSets: [
        { domain: '', version: 17 },
        { domain: ML, version: 3 },
      ],
      graph: { name: 'crosswind', nodes, constants, inputs: inputs.map(portOf), outputs: [portOf(output)] },
    };
    return parse(SCHEMA).root.lookupType('Model').encode(model).finish();
  }

  private named(recipe: unknown, wanted: string | undefined, add: (name: string) => void): string {
    const key = JSON.stringify([recipe, wanted]);
    let name = this.names.get(key);
    if (name === undefined) {
      this.names.set(key, (name = wanted ?? `_${this.names.size}`));
      add(name);
    }
    return name;
  }
}
