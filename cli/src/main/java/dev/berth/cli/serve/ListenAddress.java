package dev.berth.cli.serve;

import dev.berth.cli.Exposure;
import dev.berth.cli.UsageException;
import java.net.InetSocketAddress;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads and writes the {@code HOST:PORT} of a listener. */
final class ListenAddress {
  private static final Pattern HOST_AND_PORT =
      Pattern.compile("(?:(\\[[0-9a-fA-F:.]+\\]|[^:\\[\\]]*):)?([0-9]{1,5})");
  private static final String LOOPBACK = "127.0.0.1";

  private ListenAddress() {}

  /** Without a host, it is loopback. */
  static InetSocketAddress parse(String flag, String text) {
    Matcher parts = HOST_AND_PORT.matcher(text);
    if (!parts.matches() || Integer.parseInt(parts.group(2)) > 65_535) {
      throw new UsageException(
          flag + " takes HOST:PORT, such as 127.0.0.1:9000 or [::1]:9000, not '" + text + "'");
    }
    String host = parts.group(1) == null || parts.group(1).isEmpty() ? LOOPBACK : parts.group(1);
    InetSocketAddress address = new InetSocketAddress(host, Integer.parseInt(parts.group(2)));
    if (address.isUnresolved()) {
      throw new UsageException(flag + ": cannot find the address of '" + host + "'");
    }
    return address;
  }

  /** Returns a URL at which a client on this machine reaches a listener. */
  static String url(InetSocketAddress bound, Exposure exposure) {
    String host = bound.getAddress().isAnyLocalAddress() ? LOOPBACK : host(bound);
    return (exposure.tls().isPresent() ? "https://" : "http://") + host + ":" + bound.getPort();
  }

  /** Returns an address without its port, in brackets if it is IPv6. */
  static String host(InetSocketAddress address) {
    String host = address.getAddress().getHostAddress();
    return host.contains(":") ? "[" + host + "]" : host;
  }
}
