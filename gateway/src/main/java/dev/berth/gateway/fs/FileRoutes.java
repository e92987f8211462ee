package dev.berth.gateway.fs;

import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.http.Request;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The operations of the file API. The path is always the file's, so the method and the {@code op}
 * parameter choose: GET looks, PUT and DELETE can be repeated, and POST is the rest. A test holds
 * {@code openapi.json} to this table.
 */
final class FileRoutes {
  private static final String GUARD = "If-Match If-None-Match";
  private static final String RANGE = "If-Modified-Since If-Unmodified-Since If-Range Range";

  static final List<FileRoute> ALL =
      List.of(
          FileRoute.of("GET", Reads::bytes).with(GUARD, RANGE),
          FileRoute.of("GET stat", Reads::stat).with("follow"),
          FileRoute.of("GET list", Reads::list).with("prefix limit after"),
          FileRoute.of("GET usage", Usage::measure).with("entries"),
          FileRoute.of("PUT", Writes::whole).with("mode parents", GUARD).withBody(),
          FileRoute.of("PUT write", Writes::atOffset).with("offset mode parents", GUARD).withBody(),
          FileRoute.of("POST append", Writes::append).with("mode parents", GUARD).withBody(),
          FileRoute.of("POST truncate", Writes::truncate).with("size", GUARD),
          FileRoute.of("POST mkdir", Names::mkdir).with("mode parents"),
          FileRoute.of("POST rename", Names::rename).with("to replace parents"),
          FileRoute.of("POST link", Names::link).with("to replace parents"),
          FileRoute.of("POST symlink", Names::symlink).with("target replace parents"),
          FileRoute.of("DELETE", Removals::delete).with("recursive", GUARD),
          FileRoute.of("POST chmod", Settings::chmod).with("mode follow"),
          FileRoute.of("POST chown", Settings::chown).with("uid gid follow"),
          FileRoute.of("POST times", Settings::times).with("accessed modified follow"),
          FileRoute.of("POST laminate", Settings::laminate).with("follow"),
          FileRoute.of("GET xattrs", Xattrs::list).with("follow"),
          FileRoute.of("GET xattr", Xattrs::get).with("name follow"),
          FileRoute.of("PUT xattr", Xattrs::set).with("name follow").withBody(),
          FileRoute.of("DELETE xattr", Xattrs::remove).with("name follow"),
          FileRoute.of("GET acl", Acls::get).with("default follow"),
          FileRoute.of("PUT acl", Acls::set).with("default follow").withBody(),
          FileRoute.of("DELETE acl", Acls::remove).with("default follow"),
          FileRoute.of("GET tar", call -> call.tars().pack(call)).with("compression partial"),
          FileRoute.of("PUT tar", call -> call.tars().unpack(call)).with("parents").withBody());

  private FileRoutes() {}

  static FileRoute select(Request request) {
    String method = request.method().equals("HEAD") ? "GET" : request.method();
    String op = request.query().text("op").orElse("");
    List<FileRoute> named = ALL.stream().filter(route -> route.op().equals(op)).toList();
    if (named.isEmpty()) {
      String known = join(ALL.stream().map(FileRoute::op).filter(name -> !name.isEmpty()));
      throw ErrorCode.NOT_IMPLEMENTED.because("There is no such op. There are " + known + ".");
    }
    return named.stream()
        .filter(route -> route.method().equals(method))
        .findFirst()
        .orElseThrow(() -> wrongMethod(op, join(named.stream().map(FileRoute::method))));
  }

  private static Refusal wrongMethod(String op, String methods) {
    String what = op.isEmpty() ? "A request without an op" : "The op " + op;
    return ErrorCode.METHOD_NOT_ALLOWED
        .because(what + " takes the method " + methods + ".")
        .with(Map.of("Allow", methods.replace("GET", "GET, HEAD")));
  }

  private static String join(Stream<String> words) {
    return words.distinct().collect(Collectors.joining(", "));
  }
}
