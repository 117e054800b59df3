(** TRUSTED: what the translated Python means. Definitions only.

    A program takes a world to a result and a new world. [None] stands for an exception, a loop
    without end, or an operation that this file does not define, so a theorem that excludes [None]
    excludes all three. *)

From Coq Require Export ZArith.
From Coq Require Import ClassicalDedekindReals.
From KCenter Require Export Base.

(** * Statements *)

(** How a block ends. N and B are the local variables that it has set; R is the function's result. *)
Inductive flow (N B R : Type) := Next (n : N) | Break (b : B) | Continue (b : B) | Return (r : R).
Arguments Next {N B R}. Arguments Break {N B R}. Arguments Continue {N B R}.
Arguments Return {N B R}.

Section Programs.
  Context {W : Type}.

  Definition program A := W -> option (A * W).
  Definition ret {A} (a : A) : program A := fun w => Some (a, w).
  Definition bind {A B} (m : program A) (f : A -> program B) : program B :=
    fun w => match m w with Some (a, w) => f a w | None => None end.
  Definition need {A} (o : option A) : program A :=
    fun w => match o with Some a => Some (a, w) | None => None end.
  Definition read {A} (f : W -> A) : program A := fun w => Some (f w, w).
  Definition write (f : W -> W) : program unit := fun w => Some (tt, f w).

  (** A compound statement, and the statements after it. *)
  Definition then_ {M N B R} (m : program (flow M B R)) (rest : M -> program (flow N B R)) :=
    bind m (fun f => match f with
                     | Next n => rest n
                     | Break b => ret (Break b)
                     | Continue b => ret (Continue b)
                     | Return r => ret (Return r)
                     end).

  (** The rounds of a loop, and its `else`, which a `break` skips. *)
  Definition loop {V B R} (rounds : program (flow V V R)) (orelse : V -> program (flow V B R)) :=
    bind rounds (fun f => match f with
                          | Next v | Continue v => orelse v
                          | Break v => ret (Next v)
                          | Return r => ret (Return r)
                          end).

  Fixpoint for_ {A V R} (xs : list A) (body : A -> V -> program (flow V V R)) (v : V)
      : program (flow V V R) :=
    match xs with
    | [] => ret (Next v)
    | x :: xs =>
        bind (body x v) (fun f => match f with Next v | Continue v => for_ xs body v | _ => ret f end)
    end.

  (** At most n rounds of `while True`. *)
  Fixpoint within_rounds {V R} (n : nat) (body : V -> program (flow V V R)) (v : V)
      : program (flow V V R) :=
    match n with
    | 0 => need None
    | S n => bind (body v) (fun f => match f with
                                     | Next v | Continue v => within_rounds n body v
                                     | _ => ret f
                                     end)
    end.

  Definition is_none {A} (o : option A) : bool := if o then false else true.

  (** `while True`: as many rounds as it takes, if some number does. *)
  Definition while_ {V R} (body : V -> program (flow V V R)) (v : V) : program (flow V V R) :=
    fun w => match sig_forall_dec (fun n => is_none (within_rounds n body v w) = true)
                                  (fun n => bool_dec _ true) with
             | inleft (exist _ n _) => within_rounds n body v w
             | inright _ => None
             end.

  (** A generator is given the body of the loop that uses it. If that ends the loop, it stops. *)
  Definition yield {B R} (round : program (flow unit unit R))
      : program (flow unit B (flow unit unit R)) :=
    bind round (fun f => match f with Next _ | Continue _ => ret (Next tt) | _ => ret (Return f) end).

  (** A function's body. The translator ends each path with a [Return]. *)
  Definition body {R} (m : program (flow Empty_set Empty_set R)) : program R :=
    bind m (fun f => match f with Return r => ret r | _ => need None end).

  (** A comprehension: each round gives some entries. *)
  Fixpoint collect {A B} (xs : list A) (f : A -> program (list B)) : program (list B) :=
    match xs with
    | [] => ret []
    | x :: xs => bind (f x) (fun ys => bind (collect xs f) (fun zs => ret (ys ++ zs)))
    end.

  Fixpoint all_ {A} (xs : list A) (f : A -> program bool) : program bool :=
    match xs with
    | [] => ret true
    | x :: xs => bind (f x) (fun b => if b then all_ xs f else ret false)
    end.
End Programs.
Arguments program : clear implicits.

Notation "x <- m ;; k" := (bind m (fun x => k)) (at level 61, m at next level, right associativity).

(** * Objects. Each class has a heap, and a reference is a number. *)

Record heap (A : Type) := Heap { allocated : nat; at_ : nat -> A }.
Arguments Heap {A}. Arguments allocated {A}. Arguments at_ {A}.

Definition alter {A} (r : nat) (f : A -> A) (h : heap A) : heap A :=
  Heap (allocated h) (fun s => if s =? r then f (at_ h r) else at_ h s).
Definition allocate {A} (a : A) (h : heap A) : heap A :=
  Heap (S (allocated h)) (fun s => if s =? allocated h then a else at_ h s).

(** * Lists *)

Section Lists.
  Context {A : Type}.
  Implicit Types xs : list A.
  Local Open Scope Z_scope.

  Definition len xs : Z := Z.of_nat (length xs).
  Definition truthy xs : bool := if xs then false else true.

  Definition position xs (i : Z) : option nat :=
    if (0 <=? i) && (i <? len xs) then Some (Z.to_nat i)
    else if (i <? 0) && (0 <=? len xs + i) then Some (Z.to_nat (len xs + i)) else None.

  Definition list_get xs i : option A :=
    match position xs i with Some n => nth_error xs n | None => None end.
  Definition list_set xs i x : option (list A) :=
    option_map (fun n => firstn n xs ++ x :: skipn (S n) xs) (position xs i).
  Definition list_del xs i : option (list A) :=
    option_map (fun n => firstn n xs ++ skipn (S n) xs) (position xs i).

  (** Slices and `insert` are defined for bounds from 0 up. *)
  Definition list_from xs i : option (list A) :=
    if 0 <=? i then Some (skipn (Z.to_nat i) xs) else None.
  Definition list_del_from xs i : option (list A) :=
    if 0 <=? i then Some (firstn (Z.to_nat i) xs) else None.
  Definition list_insert xs i x : option (list A) :=
    if 0 <=? i then Some (firstn (Z.to_nat i) xs ++ x :: skipn (Z.to_nat i) xs) else None.

  Fixpoint list_eqb (eqb : A -> A -> bool) xs ys : bool :=
    match xs, ys with
    | [], [] => true
    | x :: xs, y :: ys => eqb x y && list_eqb eqb xs ys
    | _, _ => false
    end.

  (** `min` and `max` keep the first of equals. *)
  Definition best (beats : A -> A -> bool) xs : option A :=
    match xs with
    | [] => None
    | x :: xs => Some (fold_left (fun kept y => if beats y kept then y else kept) xs x)
    end.
End Lists.

Definition range (a b : Z) : list Z := map (fun n => (a + Z.of_nat n)%Z) (seq 0 (Z.to_nat (b - a))).

(** * Containers of Items, which compare by identity. Keys stand in the order of insertion. *)

Section Items.
  Context {X V : Type}.
  Implicit Types (x : item X) (xs : list (item X)) (m : list (item X * V)).

  Definition has xs x : bool := existsb (same x) xs.

  Fixpoint list_index xs x : option Z :=
    match xs with
    | [] => None
    | y :: xs => if same y x then Some 0%Z else option_map Z.succ (list_index xs x)
    end.
  Fixpoint list_remove xs x : option (list (item X)) :=
    match xs with
    | [] => None
    | y :: xs => if same y x then Some xs else option_map (cons y) (list_remove xs x)
    end.

  (** An OrderedDict whose values are all None is the list of its keys. *)
  Definition keys_set xs x : list (item X) := if has xs x then xs else xs ++ [x].
  Definition keys_del xs x : option (list (item X)) :=
    if has xs x then Some (filter (fun y => negb (same y x)) xs) else None.

  Fixpoint dict_get m x : option V :=
    match m with [] => None | (y, v) :: m => if same y x then Some v else dict_get m x end.
  Fixpoint dict_set m x (v : V) : list (item X * V) :=
    match m with
    | [] => [(x, v)]
    | (y, u) :: m => if same y x then (y, v) :: m else (y, u) :: dict_set m x v
    end.
  Definition dict_del m x : option (list (item X * V)) :=
    if dict_get m x then Some (filter (fun e => negb (same (fst e) x)) m) else None.
  Definition dict_of (entries : list (item X * V)) : list (item X * V) :=
    fold_left (fun m e => dict_set m (fst e) (snd e)) entries [].
End Items.

(** * Times and floats *)

Definition time_le (s t : time) : bool := negb (earlier t s).
Definition time_eqb (s t : time) : bool := time_le s t && time_le t s.
Definition expiry_lt (a b : time * Z) : bool :=
  if time_eqb (fst a) (fst b) then Z.ltb (snd a) (snd b) else earlier (fst a) (fst b).

(** The proofs take exact numbers (Exact.v). The runs beside CPython take machine floats. *)
Class numbers (float : Type) := {
  float_of : Z -> float;
  infinity : float;
  float_lt : float -> float -> bool;
  float_le : float -> float -> bool;
  float_eq : float -> float -> bool;
  float_add : float -> float -> option float;
  float_mul : float -> float -> option float;
  float_div : float -> float -> option float;
  math_pow : float -> Z -> option float;
  math_log : float -> float -> option float;
  math_ceil : float -> option Z
}.

(** * The observer. It changes nothing of the program's, and counts as `Counter` does. *)

Inductive task := Update | Insertion | Deletion | Reclustering | Cleanup | Querying | Copying.

Section Books.
  Context {float : Type}.

  Definition cell : Type := task * option float.

  (** One entry for each `enter` and `copying`, the latest first; and the work on Q. *)
  Record books := Books { entries : list (cell * tally); queue_work : tally }.

  Definition open (c : cell) (w : tally) (b : books) : books :=
    Books ((c, w) :: entries b) (queue_work b).
  Definition charge (w : tally) (b : books) : books :=
    match entries b with
    | (c, v) :: older => Books ((c, v +++ w) :: older) (queue_work b)
    | [] => b
    end.

  Definition on_enter (t : task) (gamma : option float) := open (t, gamma) entered.
  Definition on_copying (source gamma : float) := open (Copying, Some gamma) no_work.
  Definition on_scanned (count : Z) := charge (scanned (Z.to_nat count)).
  Definition on_moved := charge (moved 1).
  Definition on_measured := charge (measured 1).
  Definition on_heap_used (size : Z) (b : books) :=
    Books (entries b) (queue_work b +++ heap_used (Z.to_nat size)).
End Books.
Arguments cell : clear implicits.
Arguments books : clear implicits.
