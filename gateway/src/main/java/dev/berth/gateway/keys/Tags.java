package dev.berth.gateway.keys;

import dev.berth.Bytes;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.http.Query;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The tags of an object or a bucket, which are kept in one note or setting. */
public record Tags(SortedMap<String, String> pairs) {
  /** The name of that note or setting. */
  public static final String NOTE = "tags";

  public static final int MAX_ON_OBJECT = 10;
  public static final int MAX_ON_BUCKET = 50;

  private static final Pattern KEY =
      Pattern.compile("(?!aws:)[\\p{L}\\p{M}\\p{Z}\\p{N}_.:/=+@-]{1,128}");
  private static final Pattern VALUE = Pattern.compile("[\\p{L}\\p{M}\\p{Z}\\p{N}_.:/=+@-]{0,256}");

  public static Tags of(StoredObject object) {
    return parse(object.note(NOTE).orElse(""));
  }

  /** Reads {@code key=value&key=value}, as in a URL. */
  public static Tags parse(String text) {
    Query query = new Query(text);
    SortedMap<String, String> pairs = new TreeMap<>();
    query.all().keySet().forEach(key -> pairs.put(key, query.text(key).orElseThrow()));
    return new Tags(pairs);
  }

  /** Returns these tags if S3 would take them. */
  public Tags checked(int most) {
    if (pairs.size() > most) {
      throw ErrorCode.INVALID_TAG.because("There may be at most " + most + " tags.");
    }
    pairs.forEach(
        (key, value) -> {
          if (!KEY.matcher(key).matches() || !VALUE.matcher(value).matches()) {
            throw ErrorCode.INVALID_TAG.because(
                "A tag's key has 1 to 128, and its value up to 256, letters, digits, spaces and"
                    + " _.:/=+@-. No key starts with aws:.");
          }
        });
    return this;
  }

  /** Returns what {@link #parse} reads. */
  public String text() {
    return pairs.entrySet().stream()
        .map(
            tag ->
                Percent.encode(Bytes.utf8(tag.getKey()))
                    + "="
                    + Percent.encode(Bytes.utf8(tag.getValue())))
        .collect(Collectors.joining("&"));
  }
}
