export interface Usage {
  /** How many arguments it takes. Null stands for any number. */
  least: number;
  most: number | null;
  /** Such as `--json`, or `--keep <>` for one that takes a value. */
  flags: string[];
}

/** What a command's `--help` says that it takes, with the flags of the commands above it. */
export function usageOf(help: string): Usage {
  const named = (help.split('\n')[0].match(/<.+?>|\[.+?\]/g) ?? []).filter(
    (word) => !/^\[(options|command)]$/.test(word),
  );
  const flags = [...help.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)( <)?/gm)].flatMap(([, short, long, value]) =>
    [short, long].filter(Boolean).map((flag) => (value ? `${flag} <>` : flag)),
  );
  return {
    least: named.filter((word) => word.startsWith('<')).length,
    most: named.some((word) => word.includes('...')) ? null : named.length,
    flags,
  };
}
