package cn.edu.fzu.ccds.compilerprinciples.mandrill.parser;

import cn.edu.fzu.ccds.compilerprinciples.mandrill.Toolkit;

public final class ParserMain {
    public static void main(String[] args) throws Exception {
        Toolkit.run("check", "--verdict", "--syntax-only");
    }
}
