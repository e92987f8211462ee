package dev.berth.prt.format;

import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Where each object lives. */
public final class Keys {
  public static final String VOLUME = "volume";
  public static final String SECRET = "secret";
  public static final String KEY_LOGS = "k/";
  public static final String INCARNATIONS = "w/";
  public static final String ENDINGS = "z/";
  public static final String MANAGERS = "m/";
  public static final String CUTS = "c/";
  public static final String LEDGERS = "g/";
  public static final String DATA = "d/";
  public static final String TABLES = "e/";
  public static final String DECISIONS = "t/";
  public static final String JOURNALS = "j/";

  /** The namespace of the live tree. A job's is its id. */
  public static final ObjectId LIVE = ObjectId.NONE;

  private static final Pattern SEGMENT =
      Pattern.compile(
          "j/(live|\\p{XDigit}{32})/(\\p{XDigit}{32})-(\\p{XDigit}{8})/([1-5]?\\d|6[0-3])/\\p{XDigit}{16}");

  /** Names one directory's journal. */
  public record JournalId(ObjectId namespace, DirectoryId directory) {
    /** Returns the journal that a key belongs to, if it is a segment's. */
    public static Optional<JournalId> of(String key) {
      Matcher parts = SEGMENT.matcher(key);
      return parts.matches()
          ? Optional.of(
              new JournalId(
                  ObjectId.parse(parts.group(1)).orElse(LIVE),
                  new DirectoryId(
                      ObjectId.parse(parts.group(2)).orElseThrow(),
                      HexFormat.fromHexDigits(parts.group(3)),
                      Integer.parseInt(parts.group(4)))))
          : Optional.empty();
    }
  }

  private Keys() {}

  /** Each attempt to create a volume has a log of its own, since only one of them succeeds. */
  public static String keyLog(String volumeId) {
    return KEY_LOGS + volumeId + "/";
  }

  public static String data(ObjectId id) {
    return DATA + id;
  }

  public static String table(ObjectId id) {
    return TABLES + id;
  }

  public static String decision(ObjectId id) {
    return DECISIONS + id;
  }

  /** Returns the prefix of all the segments of a namespace. */
  public static String journals(ObjectId namespace) {
    return JOURNALS + (namespace.equals(LIVE) ? "live" : namespace) + "/";
  }

  /** Returns the prefix of the segments of a directory, or of one of its partitions. */
  public static String journal(ObjectId namespace, DirectoryId directory) {
    return journals(namespace) + directory.first() + "/" + directory.partition() + "/";
  }

  /** Returns the prefix of the segments of all directories that were born in a table. */
  public static String journalsBornIn(ObjectId namespace, ObjectId table) {
    return journals(namespace) + table + "-";
  }
}
