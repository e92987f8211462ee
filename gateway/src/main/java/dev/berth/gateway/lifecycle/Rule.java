package dev.berth.gateway.lifecycle;

import dev.berth.Bytes;
import dev.berth.gateway.keys.StoredObject;
import dev.berth.gateway.keys.Tags;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One lifecycle rule. It is stored as JSON, so the names here are part of the format. */
public record Rule(String id, boolean enabled, Filter filter, Actions actions) {
  /**
   * Which objects a rule is for: those that meet every part that is given.
   *
   * @param bare whether the rule had a Prefix in place of a Filter, as older clients write it
   */
  public record Filter(
      @Nullable String prefix,
      Map<String, String> tags,
      @Nullable Long largerThan,
      @Nullable Long smallerThan,
      boolean bare) {
    boolean covers(Bytes key) {
      return prefix == null || key.startsWith(Bytes.utf8(prefix));
    }

    boolean covers(StoredObject object) {
      return covers(object.key())
          && (largerThan == null || object.size() > largerThan)
          && (smallerThan == null || object.size() < smallerThan)
          && (tags.isEmpty() || Tags.of(object).pairs().entrySet().containsAll(tags.entrySet()));
    }
  }

  /**
   * What a rule does. A null stands for an action that it lacks.
   *
   * @param days the age at which a current object expires
   * @param date when all current objects expire, in seconds since 1970
   * @param markers whether a delete marker with no version behind it goes at once
   * @param noncurrentDays how long a version lasts once it is not current
   * @param newerVersions how many of those are kept all the same
   * @param uploadDays the age at which an unfinished upload is aborted
   */
  public record Actions(
      @Nullable Long days,
      @Nullable Long date,
      @Nullable Boolean markers,
      @Nullable Long noncurrentDays,
      @Nullable Long newerVersions,
      @Nullable Long uploadDays) {
    public boolean expiresCurrent() {
      return days != null || date != null || markers != null;
    }
  }
}
