package dev.berth.lease.zookeeper;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The servers and the path that a URL names. */
record Ensemble(String servers, String path) {
  private static final int MAX_PATH_CHARS = 200;
  private static final Pattern URL = Pattern.compile("zk://([^/]+)(/[\\w./-]*[\\w.-])/?");
  private static final Pattern SERVER =
      Pattern.compile("(?:[\\w.-]+|\\[[\\p{XDigit}:.]+\\]):([1-9]\\d{0,4})");
  private static final Pattern BAD_PATH = Pattern.compile("^/zookeeper(/|$)|/\\.{0,2}(/|$)");

  static Ensemble parse(String url) {
    Matcher parts = URL.matcher(url);
    if (!parts.matches()
        || !Arrays.stream(parts.group(1).split(",", -1)).allMatch(Ensemble::isServer)) {
      throw invalid(
          url, "is not zk://HOST:PORT[,HOST:PORT]/PATH with a path of letters, digits and . _ - /");
    }
    String path = parts.group(2);
    if (BAD_PATH.matcher(path).find()) {
      throw invalid(url, "has a path that ZooKeeper does not allow; use one such as /berth");
    }
    if (path.length() > MAX_PATH_CHARS) {
      throw invalid(url, "has a path of more than " + MAX_PATH_CHARS + " characters");
    }
    return new Ensemble(parts.group(1), path);
  }

  private static boolean isServer(String text) {
    Matcher server = SERVER.matcher(text);
    return server.matches() && Integer.parseInt(server.group(1)) <= 0xffff;
  }

  private static BerthException invalid(String url, String why) {
    return new BerthException(Errno.EINVAL, "'" + Bytes.utf8(url) + "' " + why);
  }

  @Override
  public String toString() {
    return "ZooKeeper at zk://" + servers + path;
  }
}
