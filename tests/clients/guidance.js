// Prints the first advice that KafkaJS reads: node guidance.js BROKER TOPIC
const { Kafka, logLevel } = require("kafkajs");

const [broker, topic] = process.argv.slice(2);
const consumer = new Kafka({ brokers: [broker], logLevel: logLevel.NOTHING }).consumer({ groupId: `${topic}.kafkajs` });
consumer.on(consumer.events.CRASH, ({ payload }) => {
  console.error(payload.error.message);
  process.exit(1);
});

(async () => {
  await consumer.connect();
  await consumer.subscribe({ topics: [topic], fromBeginning: true });
  await consumer.run({
    eachMessage: async ({ message }) => {
      console.log(message.value.toString());
      process.exit(0);
    },
  });
})();
