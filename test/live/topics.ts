import { subscribe, Subscriptions } from "../../ts/live/rosbridge/topics";
import { FrameTree } from "../../ts/live/rosbridge/tree";

/** What reads each topic's messages, and the samples that they have given. */
export function topicReaders(setup) {
  const [samples, topics] = [[], new Subscriptions(new FrameTree())];
  subscribe(topics, setup, { accept: (sample) => samples.push(sample) }, true);
  return { readers: topics.readers, samples };
}
