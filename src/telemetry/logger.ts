import { type DestinationStream, type Logger, pino, stdSerializers, stdTimeFunctions } from "pino";

/** JSON lines on stderr, which leaves stdout to what a person should read. */
export function createLogger(level: string, destination: DestinationStream = process.stderr): Logger {
  return pino(
    {
      level,
      base: null,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      // An error's own properties can hold anything, such as the request that failed.
      serializers: {
        err: (error: unknown) => {
          if (!(error instanceof Error)) return { message: String(error) };
          const { type, message, stack } = stdSerializers.err(error);
          return { type, message, stack };
        },
      },
    },
    destination,
  );
}
