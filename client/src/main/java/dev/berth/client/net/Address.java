package dev.berth.client.net;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Where a node listens.
 *
 * @param host with brackets if it is an IPv6 address
 * @param port 0 if none was given
 */
record Address(String host, int port, boolean tls) {
  private static final String TLS = "tls://";
  private static final Pattern FORM =
      Pattern.compile("([\\w.-]{1,253}|\\[[\\w.%-]*:[\\w.:%-]+\\])(?::(\\d{1,5}))?");
  private static final Pattern IPV4 =
      Pattern.compile("((25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)(\\.(?!$)|$)){4}");

  static Address parse(String text) {
    boolean tls = text.startsWith(TLS);
    Matcher form = FORM.matcher(tls ? text.substring(TLS.length()) : text);
    if (form.matches()) {
      int port = form.group(2) == null ? 0 : Integer.parseInt(form.group(2));
      if (port <= 0xffff) {
        return new Address(form.group(1), port, tls);
      }
    }
    throw new BerthException(
        Errno.EINVAL, "'" + Bytes.utf8(text) + "' is not HOST, HOST:PORT or [IPV6]:PORT");
  }

  /** Tells whether {@link #lookUp} returns without asking a name server. */
  boolean isLiteral() {
    return host.startsWith("[") || IPV4.matcher(host).matches();
  }

  List<InetAddress> lookUp() throws UnknownHostException {
    return List.of(InetAddress.getAllByName(host));
  }

  @Override
  public String toString() {
    return (tls ? TLS : "") + host + ":" + port;
  }
}
