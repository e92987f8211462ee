package dev.berth.gateway.auth;

import dev.berth.client.Credentials;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A uid and its groups as text, the primary group first: {@code 1000:100,27}. */
public final class Ids {
  private Ids() {}

  public static String format(Credentials ids) {
    return Stream.concat(Stream.of(ids.gid()), ids.groups().stream())
        .distinct()
        .map(Integer::toUnsignedString)
        .collect(Collectors.joining(",", Integer.toUnsignedString(ids.uid()) + ":", ""));
  }

  /** Fails with {@link NumberFormatException}. */
  public static Credentials parse(String text) {
    List<Integer> ids = Stream.of(text.split("[:,]", -1)).map(Integer::parseUnsignedInt).toList();
    return new Credentials(ids.get(0), ids.get(1), ids.subList(1, ids.size()), 0);
  }
}
