const OUR_SECRETS = /^(CROSSWIND_(NOTIFY_URL|.*TOKEN)|TEMPORAL_(API_KEY|TLS_.*|GRPC_META_.*|CODEC_AUTH))$/;

/** The variables that a program which we start may see. */
export const withoutSecrets = (env: NodeJS.ProcessEnv = process.env): NodeJS.ProcessEnv =>
  Object.fromEntries(Object.entries(env).filter(([name]) => !OUR_SECRETS.test(name)));
