package cn.edu.fzu.ccds.compilerprinciples.mandrill.lexer;

import cn.edu.fzu.ccds.compilerprinciples.mandrill.Toolkit;

public final class HandcraftLexer {
    public static void main(String[] args) throws Exception {
        Toolkit.run("--emit", "tokens");
    }
}
