package dev.berth.maintenance.merge;

import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.maintenance.compare.Contents;
import dev.berth.maintenance.compare.Pair;
import dev.berth.maintenance.registry.Registration;
import java.util.zip.CRC32C;

/** How the merges of one job mark their work, so that a later one knows it. */
record Signature(Registration job) {
  /** On a file: the job, the path in it, and the file's change time there. Any write drops it. */
  private static final String MERGED = Attributes.CONTENT_LABEL + "merged";

  /** On a directory that has yet to be given its attributes: the job. */
  private static final String UNFINISHED = "merge.unfinished";

  private static final String ANY_PATH = "*";

  Attributes sign(Attributes file, Pair pair) {
    return Contents.markCopy(file, pair.either()).withLabel(MERGED, stamp(pair));
  }

  /** Returns whether a file is the job's, exactly as it is now. */
  boolean isCurrent(Stat live, Pair pair) {
    return stamp(pair).equals(live.labels().get(MERGED))
        && Contents.shareOrigin(live, pair.either());
  }

  /**
   * Returns whether a merge of this job wrote a file for this path, and nobody has written since.
   */
  boolean isOwn(Stat live, Pair pair) {
    String found = live.labels().getOrDefault(MERGED, "");
    return found.startsWith(prefix(digest(pair.path())))
        || found.startsWith(prefix(ANY_PATH))
        || (live.links() > 1 && found.startsWith(job.id() + " "));
  }

  Attributes unfinished(Attributes directory) {
    return directory.withLabel(UNFINISHED, job.id().toString());
  }

  Attributes finished(Attributes directory) {
    return directory.withLabel(UNFINISHED, "");
  }

  boolean isUnfinished(Stat directory) {
    return job.id().toString().equals(directory.labels().get(UNFINISHED));
  }

  /** Returns the names, from 1, under which the job's side of a conflict may be kept. */
  Name marked(Name name, int number) {
    Bytes mark =
        Bytes.utf8(".conflict-" + job.name().replace('/', '_') + (number == 1 ? "" : "." + number));
    Bytes head = name.bytes();
    int end = Math.min(head.length(), Name.MAX_BYTES - mark.length());
    while (end > 0 && end < head.length() && (head.at(end) & 0xc0) == 0x80) {
      end--;
    }
    return new Name(head.slice(0, end).concat(mark));
  }

  private String stamp(Pair pair) {
    Stat file = pair.either();
    return prefix(file.links() > 1 ? ANY_PATH : digest(pair.path())) + file.changed();
  }

  private String prefix(String path) {
    return job.id() + " " + path + " ";
  }

  private static String digest(Bytes path) {
    CRC32C sum = new CRC32C();
    sum.update(path.toArray());
    return Long.toHexString(sum.getValue());
  }
}
