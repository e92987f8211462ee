package dev.berth.prt.store;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import java.util.List;
import java.util.regex.Pattern;

/** One call on an {@link ObjectStore}, as much of it as checks, queues and messages need. */
sealed interface Request {
  Pattern KEY = Pattern.compile("[A-Za-z0-9-]++(/[A-Za-z0-9-]++)*+");
  Pattern PREFIX = Pattern.compile("([A-Za-z0-9-]++/)*+[A-Za-z0-9-]*+");

  /** Whether the arguments are within the contract, which also keeps keys inside the store. */
  boolean isValid();

  /** Returns how many bytes it moves, as far as that is known beforehand. */
  default long sizeBytes() {
    return 0;
  }

  default void check() {
    if (!isValid()) {
      throw new BerthException(Errno.EINVAL, "not a valid store request: " + Bytes.utf8("" + this));
    }
  }

  record Put(String key, long sizeBytes) implements Request {
    static Put of(String key, List<byte[]> parts) {
      return new Put(key, parts.stream().mapToLong(part -> part.length).sum());
    }

    @Override
    public boolean isValid() {
      return KEY.matcher(key).matches();
    }

    @Override
    public String toString() {
      return "PUT " + key;
    }
  }

  record Get(String key) implements Request {
    @Override
    public boolean isValid() {
      return KEY.matcher(key).matches();
    }

    @Override
    public String toString() {
      return "GET " + key;
    }
  }

  record GetRange(String key, long offset, int length) implements Request {
    @Override
    public boolean isValid() {
      return KEY.matcher(key).matches() && offset >= 0 && length > 0 && offset + length > 0;
    }

    @Override
    public long sizeBytes() {
      return length;
    }

    @Override
    public String toString() {
      return "GET " + key + " (" + length + " bytes at " + offset + ")";
    }
  }

  record Listing(String prefix, String after, int limit) implements Request {
    @Override
    public boolean isValid() {
      return PREFIX.matcher(prefix).matches() && limit > 0 && limit <= ObjectStore.MAX_KEYS;
    }

    @Override
    public String toString() {
      return "LIST " + prefix + "* (limit " + limit + ")";
    }
  }

  record Delete(List<String> keys) implements Request {
    public Delete {
      keys = List.copyOf(keys);
    }

    @Override
    public boolean isValid() {
      return keys.size() <= ObjectStore.MAX_KEYS && keys.stream().allMatch(KEY.asMatchPredicate());
    }

    @Override
    public String toString() {
      return "DELETE " + (keys.size() == 1 ? keys.get(0) : "of " + keys.size() + " objects");
    }
  }
}
