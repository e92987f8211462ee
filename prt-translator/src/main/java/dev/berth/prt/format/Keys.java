package dev.berth.prt.format;

/** Where each object lives. */
public final class Keys {
  public static final String VOLUME = "volume";
  public static final String SECRET = "secret";
  public static final String INCARNATIONS = "w/";
  public static final String MANAGERS = "m/";

  private static final String LIVE_JOURNALS = "j/live/";

  private Keys() {}

  public static String data(ObjectId id) {
    return "d/" + id;
  }

  public static String table(ObjectId id) {
    return "e/" + id;
  }

  public static String decision(ObjectId id) {
    return "t/" + id;
  }

  /** Returns the prefix of a directory's segments. Its only partition is number 0. */
  public static String journal(DirectoryId directory) {
    return LIVE_JOURNALS + directory + "/0/";
  }

  /** Returns the prefix of the segments of all directories that were born in a table. */
  public static String journalsBornIn(ObjectId table) {
    return LIVE_JOURNALS + table + "-";
  }
}
