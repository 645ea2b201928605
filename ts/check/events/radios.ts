// Ranges and TDoA, as the diagnosis and the pages judge both: link by link.
import type { EstimatorConfig, Status } from "../../estimator/types";
import { UWB_SIGMA } from "../../sensors/radio/ranges/sensor";
import type { LinkStatus } from "../../sensors/radio/ranges/types";

export type RadioKey = "ranges" | "tdoa";

export interface Link {
  radio: RadioKey;
  antenna: string;
  anchor: string;
}

export interface Radio {
  key: RadioKey;
  /** Its samples, and itself, in a sentence. */
  noun: string;
  title: string;
  /** How far a sound path's error may wander, over a range's. */
  slack: number;
  /** As configured, m. */
  sigma(config: EstimatorConfig): number;
  links(status: Status): LinkStatus[];
  /** By anchor, as learned, m. */
  biases(status: Status): Record<string, number>;
}

export const RADIOS: Record<RadioKey, Radio> = {
  ranges: {
    key: "ranges",
    noun: "ranges",
    title: "the ranges",
    slack: 1,
    sigma: ({ ranges }) => ranges?.sigma ?? UWB_SIGMA,
    links: ({ links }) => links,
    biases: ({ rangeBias }) => rangeBias.anchors,
  },
  tdoa: {
    key: "tdoa",
    noun: "time differences",
    title: "the TDoA",
    slack: 2,
    sigma: ({ tdoa }) => tdoa?.sigma ?? UWB_SIGMA,
    links: ({ tdoa }) => tdoa?.links ?? [],
    biases: ({ tdoa }) => tdoa?.bias ?? {},
  },
};

export const linksOf = (status: Status, radios = Object.values(RADIOS)): (LinkStatus & Link)[] =>
  radios.flatMap(({ key, links }) => links(status).map((link) => ({ ...link, radio: key })));

export const linkKey = ({ radio, antenna, anchor }: Link): string => `${radio}\n${antenna}\n${anchor}`;
